//! Keeps a settings file from changing production data by accident.

use super::Wanted;
use crate::emit::words;
use crate::report::{Finding, Report};
use od_model::{Device, Span};

/// Settings that name production data must open its lock themselves. odgen opens any other lock on the way, but
/// a file that was copied from another node would then bring that node's calibration with it.
///
/// `None` after an error.
pub(crate) fn check_factory(device: &Device, wanted: &Wanted, report: &mut Report) -> Option<()> {
    let command = device.factory.command();
    let mut named = wanted.iter();
    let Some((address, (_, span))) =
        named.find(|(address, _)| device.is_factory(**address) || Some(**address) == command)
    else {
        return Some(());
    };
    let entry = words::entry(device, *address);
    let note = |span: Span, message: String| Finding::note("factory-setting", span, message);
    let (Some(unlock), Some(command)) = (&device.factory.unlock, command) else {
        let message = format!("{entry} is production data, which only the application can save");
        report.push(note(*span, message));
        return Some(());
    };
    // A lock that only the application opens, as with a jumper, is left to the search for the writes.
    let mut keys = unlock.test.reads();
    keys.retain(|key| {
        device
            .entry(*key)
            .is_some_and(|key| key.access.is_writable())
    });
    if let Some(key) = keys.first()
        && !keys.iter().any(|key| wanted.contains_key(key))
    {
        let message =
            format!("{entry} belongs to the production data, which these settings do not unlock");
        let help = format!(
            "leave it out, or set {} as well",
            words::entry(device, *key)
        );
        report.push(Finding::error("factory-setting", *span, message).help(help));
        return None;
    }
    if !wanted.contains_key(&command) {
        let message = format!("{entry} is production data, which saving all parameters leaves out");
        let help = format!("add `\"0x1010:{}\": save` to keep it", command.sub);
        report.push(note(*span, message).help(help));
    }
    Some(())
}
