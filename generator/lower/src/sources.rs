//! Packs control sources, with consecutive numbers in one record.

use crate::code::{Code, Draft};
use crate::{Error, series};
use od_model::{Device, Expr, Source};
use od_runtime::tables::Sources;

/// A source's expressions, in the order of `SourcePart`.
pub fn parts(source: &Source) -> [Option<&Expr>; 6] {
    [
        source.when.as_ref(),
        Some(&source.value),
        source.min.as_ref(),
        source.max.as_ref(),
        source.digits.as_ref(),
        source.fault.as_ref(),
    ]
}

pub fn pack(device: &Device, code: &mut Code<'_>) -> Result<Vec<Sources>, Error> {
    let mut packed: Vec<Sources> = Vec::new();
    for source in &device.sources {
        let mut draft = Draft::default();
        for part in parts(source) {
            code.section(part.as_slice(), &mut draft, source.span)?;
        }
        let anchor = draft.anchor(source.number);
        let program = code.share(draft, anchor, source.span)?;
        if let Some(last) = packed.last_mut()
            && (last.kind, last.program) == (source.kind, program)
            && last.number.checked_add(last.anchors.count) == Some(source.number)
            && let Some(anchors) = series::extended(last.anchors, anchor)
        {
            last.anchors = anchors;
        } else {
            let anchors = series::single(anchor);
            packed.push(Sources::new(source.kind, source.number, anchors, program));
        }
    }
    Ok(packed)
}
