//! What an XDD says beyond the dictionary: an XDC's commissioning data, and the names of all that is not read.

use super::{Xml, is};
use crate::interchange::cia306::{self, COMMISSIONING};
use crate::interchange::cia311::{self, TYPES};
use indexmap::IndexSet;
use od_model::literal;
use od_model::{Info, Kept, Remark, Section};
use roxmltree::Node;

/// The elements that are read, or that only give the file its shape.
const READ: &str = "ISO15745ProfileContainer ISO15745Profile ProfileBody DeviceIdentity vendorName vendorID productName \
    productID productText orderNumber label description DeviceFunction capabilities characteristicsList \
    ApplicationProcess dataTypeList array subrange struct varDeclaration enum enumValue derived dataTypeIDRef \
    templateList parameterTemplate allowedValuesTemplate parameterList parameter variableRef variableIDRef instanceIDRef \
    denotation actualValue defaultValue allowedValues value range minValue maxValue unit property ApplicationLayers \
    CANopenObjectList CANopenObject CANopenSubObject dummyUsage dummy TransportLayers PhysicalLayer baudRate \
    supportedBaudRate NetworkManagement CANopenGeneralFeatures deviceCommissioning";

/// Attributes of those elements that say something about the device, and are not read.
const SKIPPED: [(&str, &str); 9] = [
    ("parameter", "offset"),
    ("parameter", "multiplier"),
    ("parameter", "persistent"),
    ("parameter", "support"),
    ("CANopenGeneralFeatures", "dynamicChannels"),
    ("CANopenGeneralFeatures", "groupMessaging"),
    ("CANopenGeneralFeatures", "selfStartingDevice"),
    ("CANopenGeneralFeatures", "SDORequestingDevice"),
    ("CANopenGeneralFeatures", "ngMaster"),
];

pub(super) fn read(xml: Xml, root: Node<'_, '_>, info: &Info) -> Kept {
    let mut unread = IndexSet::new();
    collect_unread(
        root,
        &READ.split_whitespace().collect::<Vec<_>>(),
        &mut unread,
    );
    let commissioning = root
        .descendants()
        .find(|node| is(node, "deviceCommissioning"));
    let remarks = cia311::COMMISSIONING.iter().filter_map(|(attribute, key)| {
        let value = match xml.attribute(commissioning?, attribute)?.text {
            flag if *key == "CANopenManager" => u8::from(literal::flag(flag)?).to_string(),
            text => text.to_owned(),
        };
        let usual = cia306::usual(COMMISSIONING, key).unwrap_or(&info.name);
        (value != usual).then(|| Remark::Key((*key).to_owned(), value))
    });
    let section = Section {
        name: COMMISSIONING.to_owned(),
        remarks: remarks.collect(),
    };
    Kept {
        sections: Some(section)
            .into_iter()
            .filter(|section| !section.remarks.is_empty())
            .collect(),
        configured_eds: false,
        unread: unread.into_iter().collect(),
    }
}

fn collect_unread(node: Node<'_, '_>, known: &[&str], unread: &mut IndexSet<String>) {
    let is_set = |name| {
        node.attribute(name)
            .is_some_and(|value| literal::flag(value) != Some(false))
    };
    let skipped = SKIPPED
        .iter()
        .filter(|(element, name)| is(&node, element) && is_set(*name));
    unread.extend(skipped.map(|(element, name)| format!("{element}.{name}")));
    for child in node.children().filter(Node::is_element) {
        let mut texts = child
            .descendants()
            .filter(Node::is_text)
            .filter_map(|part| part.text())
            .map(str::trim);
        // The schema demands a header and one characteristic, which say nothing here.
        let formal = is(&child, "ProfileHeader")
            || is(&child, "characteristic")
                && texts
                    .clone()
                    .all(|text| matches!(text, "" | "Protocol" | "CANopen"));
        if known.iter().any(|name| is(&child, name)) {
            collect_unread(child, known, unread);
        } else if !formal
            && !TYPES.iter().any(|(name, _)| is(&child, name))
            && (texts.any(|text| !text.is_empty())
                || child.descendants().any(|part| part.attributes().len() > 0))
        {
            unread.insert(child.tag_name().name().to_owned());
        }
    }
}
