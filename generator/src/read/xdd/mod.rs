//! The reader of XDD and XDC files (CiA 311).

mod editor;
mod enums;
mod kept;
mod objects;

use super::fields::{Builder, Text};
use crate::limits::{self, MAX_ENTRIES};
use crate::report::{FileId, Finding, Report};
use od_model::literal;
use od_model::{Device, Info, Origin, Span};
use roxmltree::{Document, Error, Node};

/// The deepest nesting of elements. A real file has about ten levels.
const MAX_DEPTH: usize = 64;
/// The most tags: an object, its parameter, its label and its default for each entry.
const MAX_TAGS: usize = 8 * MAX_ENTRIES;

/// Finds the parts of one file by their local names, whatever their namespace.
#[derive(Clone, Copy)]
struct Xml {
    file: FileId,
}

impl Xml {
    fn attribute<'a>(self, node: Node<'a, '_>, name: &str) -> Option<Text<'a>> {
        let found = node
            .attributes()
            .find(|attribute| attribute.name().eq_ignore_ascii_case(name))?;
        Some(Text {
            text: found.value(),
            span: self.file.span(found.range_value()),
        })
    }

    fn span(self, node: Node<'_, '_>) -> Span {
        let start = node.range().start + 1;
        self.file.span(start..start + node.tag_name().name().len())
    }
}

fn is(node: &Node<'_, '_>, name: &str) -> bool {
    node.tag_name().name().eq_ignore_ascii_case(name)
}

fn child<'a, 'i>(node: Node<'a, 'i>, name: &str) -> Option<Node<'a, 'i>> {
    node.children().find(|child| is(child, name))
}

pub(super) fn read(file: FileId, report: &mut Report) -> Option<Device> {
    let source = report.file(file).text.clone();
    let document = parse(&source, file)
        .map_err(|finding| report.push(*finding))
        .ok()?;
    let (xml, root) = (Xml { file }, document.root_element());
    let span = xml.span(root);
    let is_project = editor::is_project(root);
    let Some((objects, enums)) = objects::read(xml, root, is_project, Builder::new(report, true))
    else {
        report.push(limits::too_many_entries(span));
        return None;
    };
    if objects.is_empty() {
        let finding = Finding::error(
            "no-objects",
            span,
            "this XML file describes no CANopen object",
        );
        report.push(finding.help("an XDD has CANopenObject elements within a CANopenObjectList"));
        return None;
    }
    let mut device = Device {
        info: info(xml, root),
        objects,
        enums,
        origin: Origin::Xdd,
        span,
        ..Device::default()
    };
    device.kept = kept::read(xml, root, &device.info);
    if is_project {
        editor::apply(&mut device, report);
    }
    Some(device)
}

fn parse(source: &str, file: FileId) -> Result<Document<'_>, Box<Finding>> {
    if let Some(at) = too_deep(source) {
        let message = format!("elements are nested deeper than the limit of {MAX_DEPTH}");
        return Err(Finding::error("limit", file.span(at..at + 1), message).into());
    }
    if let Some(at) = memchr::memchr_iter(b'<', source.as_bytes()).nth(MAX_TAGS) {
        let message = format!("the file has more than the limit of {MAX_TAGS} tags");
        return Err(Finding::error("limit", file.span(at..at + 1), message).into());
    }
    Document::parse(source).map_err(|error| {
        let line: usize = source.split_inclusive('\n').take(error.pos().row as usize - 1).map(str::len).sum();
        let column = source[line..].char_indices().nth(error.pos().col as usize - 1);
        let at = line + column.map_or(0, |(at, _)| at);
        Box::new(match error {
            Error::DtdDetected => {
                let at = source.find("<!DOCTYPE").unwrap_or(0);
                let message = "a document type is refused, because its XML entities could expand without limit or read other files";
                Finding::error("xml-entities", file.span(at..at + 9), message).help("an XDD needs none: remove the DOCTYPE")
            }
            error => Finding::error("bad-xml", file.span(at..at + 1), format!("this is no well-formed XML: {error}")),
        })
    })
}

/// The first element past [`MAX_DEPTH`]. The parser recurses, so it must not see one.
fn too_deep(source: &str) -> Option<usize> {
    let (mut depth, mut at) = (0_usize, 0);
    loop {
        at += source[at..].find('<')?;
        let rest = &source[at..];
        let skipped = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")]
            .into_iter()
            .find(|(open, _)| rest.starts_with(open));
        if let Some((open, close)) = skipped {
            at += open.len() + rest[open.len()..].find(close)?;
            continue;
        }
        let mut quote = None;
        let end = rest.bytes().position(|byte| {
            match (quote, byte) {
                (None, b'"' | b'\'') => quote = Some(byte),
                (Some(open), _) if open == byte => quote = None,
                _ => {}
            }
            quote.is_none() && byte == b'>'
        })?;
        if rest.starts_with("</") {
            depth = depth.saturating_sub(1);
        } else if !rest[..end].ends_with('/') {
            depth += 1;
        }
        if depth > MAX_DEPTH {
            return Some(at);
        }
        at += end;
    }
}

fn info(xml: Xml, root: Node<'_, '_>) -> Info {
    let all = |name| root.descendants().filter(move |node| is(node, name));
    let identity = all("DeviceIdentity").next();
    let text = |name| {
        let texts = identity
            .and_then(|identity| child(identity, name))
            .into_iter()
            .flat_map(|node| node.descendants());
        texts
            .filter(Node::is_text)
            .filter_map(|node| node.text())
            .map(str::trim)
            .find(|text| !text.is_empty())
            .unwrap_or_default()
    };
    let values =
        |element, name| all(element).filter_map(move |node| Some(xml.attribute(node, name)?.text));
    let rate = |text: &str| {
        literal::plain::<u16>(text.split([' ', 'K', 'k']).next()?).filter(|rate| *rate != 0)
    };
    let mut bit_rates: Vec<_> = values("supportedBaudRate", "value")
        .filter_map(rate)
        .collect();
    bit_rates.sort_unstable();
    bit_rates.dedup();
    let dummy = |code: &u8| {
        values("dummy", "entry")
            .any(|entry| entry.eq_ignore_ascii_case(&format!("Dummy000{code}=1")))
    };
    Info {
        name: text("productName").to_owned(),
        description: text("productText").to_owned(),
        vendor_name: text("vendorName").to_owned(),
        vendor_id: literal::plain(text("vendorID")),
        product_code: literal::plain(text("productID")),
        order_code: text("orderNumber").to_owned(),
        file_version: values("ProfileBody", "fileVersion").find_map(literal::plain),
        bit_rates,
        lss: values("CANopenGeneralFeatures", "layerSettingServiceSlave").find_map(literal::flag)
            == Some(true),
        granularity: values("CANopenGeneralFeatures", "granularity").find_map(literal::plain),
        dummies: (1..=7).filter(dummy).collect(),
        node_id: values("deviceCommissioning", "nodeID")
            .find_map(literal::plain)
            .filter(|id| (1..=127).contains(id)),
        bit_rate: values("deviceCommissioning", "actualBaudRate")
            .chain(values("baudRate", "defaultValue"))
            .find_map(rate),
        ..Info::default()
    }
}
