//! The writer of XDD files (CiA 311).

use super::{eds, spell};
use crate::interchange::cia306::BIT_RATES;
use crate::interchange::cia311::{ACCESS, TYPES};
use od_model::{Access, Device, Entry, Object};

/// An XML text as it grows, with one element on each line.
#[derive(Default)]
struct Xml {
    text: String,
    open: Vec<&'static str>,
}

type Attributes<'a> = &'a [(&'a str, &'a str)];

fn escaped(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '<' => out += "&lt;",
            '>' => out += "&gt;",
            '&' => out += "&amp;",
            '"' => out += "&quot;",
            '\t' | '\n' | '\r' => out += &format!("&#{};", u32::from(c)),
            // XML has no way to write these.
            ..' ' | '\u{FFFE}' | '\u{FFFF}' => out.push(char::REPLACEMENT_CHARACTER),
            _ => out.push(c),
        }
    }
    out
}

impl Xml {
    fn tag(&mut self, name: &str, attributes: Attributes<'_>, end: &str) {
        self.text.extend([&"  ".repeat(self.open.len()), "<", name]);
        for (key, value) in attributes {
            self.text.extend([" ", key, "=\"", &escaped(value), "\""]);
        }
        self.text.extend([end, "\n"]);
    }

    fn empty(&mut self, name: &str, attributes: Attributes<'_>) {
        self.tag(name, attributes, "/>");
    }

    fn leaf(&mut self, name: &str, attributes: Attributes<'_>, text: &str) {
        self.tag(name, attributes, &format!(">{}</{name}>", escaped(text)));
    }

    fn within(
        &mut self,
        name: &'static str,
        attributes: Attributes<'_>,
        content: impl FnOnce(&mut Self),
    ) {
        self.tag(name, attributes, ">");
        self.open.push(name);
        content(self);
        self.open.pop();
        self.tag(&format!("/{name}"), &[], ">");
    }
}

const ENGLISH: Attributes<'_> = &[("lang", "en")];

pub(crate) fn text(device: &Device) -> String {
    let mut xml = Xml {
        text: "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".to_owned(),
        ..Xml::default()
    };
    let namespaces = [
        ("xmlns", "http://www.canopen.org/xml/1.0"),
        ("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance"),
    ];
    xml.within("ISO15745ProfileContainer", &namespaces, |xml| {
        profile(xml, device, "Device", |xml| device_body(xml, device));
        profile(xml, device, "CommunicationNetwork", |xml| {
            network_body(xml, device)
        });
    });
    xml.text
}

fn profile(xml: &mut Xml, device: &Device, class: &str, body: impl FnOnce(&mut Xml)) {
    xml.within("ISO15745Profile", &[], |xml| {
        xml.within("ProfileHeader", &[], |xml| {
            let identification = format!("CANopen {class} profile");
            let texts = [
                ("ProfileIdentification", identification.as_str()),
                ("ProfileRevision", "1"),
                ("ProfileName", &device.info.name),
                ("ProfileSource", &device.info.vendor_name),
                ("ProfileClassID", class),
            ];
            texts
                .iter()
                .for_each(|(name, text)| xml.leaf(name, &[], text));
            xml.within("ISO15745Reference", &[], |xml| {
                let texts = [
                    ("ISO15745Part", "1"),
                    ("ISO15745Edition", "1"),
                    ("ProfileTechnology", "CANopen"),
                ];
                texts
                    .iter()
                    .for_each(|(name, text)| xml.leaf(name, &[], text));
            });
        });
        let attributes = [
            ("xsi:type", &*format!("ProfileBody_{class}_CANopen")),
            ("fileName", &format!("{}.xdd", spell::stem(device))),
            ("fileCreator", "odgen"),
            ("fileCreationDate", "2000-01-01"),
            (
                "fileVersion",
                &device.info.file_version.unwrap_or(1).to_string(),
            ),
        ];
        xml.within("ProfileBody", &attributes, body);
    });
}

fn device_body(xml: &mut Xml, device: &Device) {
    let info = &device.info;
    let identity = |sub| format!("0x{:08X}", spell::identity(device, sub).unwrap_or(0));
    xml.within("DeviceIdentity", &[], |xml| {
        xml.leaf("vendorName", &[], &info.vendor_name);
        xml.leaf("vendorID", &[], &identity(1));
        xml.leaf("productName", &[], &info.name);
        xml.leaf("productID", &[], &identity(2));
        xml.within("productText", &[], |xml| {
            xml.leaf("description", ENGLISH, &info.description)
        });
        xml.leaf("orderNumber", &[], &info.order_code);
    });
    xml.within("DeviceFunction", &[], |xml| {
        xml.within("capabilities", &[], |xml| {
            xml.within("characteristicsList", &[], |xml| {
                xml.within("characteristic", &[], |xml| {
                    xml.within("characteristicName", &[], |xml| {
                        xml.leaf("label", ENGLISH, "Protocol")
                    });
                    xml.within("characteristicContent", &[], |xml| {
                        xml.leaf("label", ENGLISH, "CANopen")
                    });
                });
            });
        });
    });
    let entries = device
        .visible()
        .flat_map(|object| object.entries.iter().map(move |entry| (object, entry)));
    let mut described = entries
        .filter_map(|(object, entry)| Some((parameter_id(object, entry)?, entry)))
        .peekable();
    if described.peek().is_some() {
        xml.within("ApplicationProcess", &[], |xml| {
            xml.within("parameterList", &[], |xml| {
                described.for_each(|(id, entry)| parameter(xml, &id, entry))
            });
        });
    }
}

/// The type of an entry's parameter. Where IEC 61131 has none, the object's own `dataType` holds.
fn type_element(entry: &Entry) -> &'static str {
    TYPES
        .iter()
        .find(|(_, data_type)| *data_type == entry.data_type)
        .map_or("BITSTRING", |(name, _)| name)
}

/// An entry needs a parameter only for what its own attributes cannot say.
fn parameter_id(object: &Object, entry: &Entry) -> Option<String> {
    let wanted = !entry.unit.is_empty()
        || !entry.description.is_empty()
        || matches!(entry.access, Access::Rwr | Access::Rww);
    wanted.then(|| format!("UID_{:04X}_{:02X}", object.index, entry.sub))
}

fn parameter(xml: &mut Xml, id: &str, entry: &Entry) {
    let access = ACCESS
        .iter()
        .find(|(_, access)| *access == entry.access)
        .map_or("read", |(word, _)| word);
    xml.within(
        "parameter",
        &[("uniqueID", id), ("access", access)],
        |xml| {
            xml.leaf("label", ENGLISH, &entry.name);
            if !entry.description.is_empty() {
                xml.leaf("description", ENGLISH, &entry.description);
            }
            xml.empty(type_element(entry), &[]);
            if !entry.unit.is_empty() {
                xml.within("unit", &[("multiplier", "1")], |xml| {
                    xml.leaf("label", ENGLISH, &entry.unit)
                });
            }
        },
    );
}

fn network_body(xml: &mut Xml, device: &Device) {
    let info = &device.info;
    xml.within("ApplicationLayers", &[], |xml| {
        xml.within("CANopenObjectList", &[], |xml| {
            device.visible().for_each(|each| object(xml, each))
        });
        xml.within("dummyUsage", &[], |xml| {
            for code in 1..=7 {
                xml.empty(
                    "dummy",
                    &[(
                        "entry",
                        &format!("Dummy{code:04}={}", u8::from(info.dummies.contains(&code))),
                    )],
                );
            }
        });
    });
    xml.within("TransportLayers", &[], |xml| {
        xml.within("PhysicalLayer", &[], |xml| {
            xml.within("baudRate", &[], |xml| {
                for rate in BIT_RATES
                    .iter()
                    .filter(|rate| info.bit_rates.contains(rate))
                {
                    xml.empty("supportedBaudRate", &[("value", &format!("{rate} Kbps"))]);
                }
            });
        });
    });
    let pdos = |transmit| {
        device
            .pdos()
            .filter(|pdo| pdo.transmit == transmit)
            .count()
            .to_string()
    };
    let features = [
        ("granularity", &*eds::granularity(device).to_string()),
        ("nrOfRxPDO", &pdos(false)),
        ("nrOfTxPDO", &pdos(true)),
        ("bootUpSlave", "true"),
        ("layerSettingServiceSlave", &info.lss.to_string()),
    ];
    xml.within("NetworkManagement", &[], |xml| {
        xml.empty("CANopenGeneralFeatures", &features)
    });
}

fn object(xml: &mut Xml, object: &Object) {
    let (index, code) = (
        format!("{:04X}", object.index),
        eds::object_code(object.kind).to_string(),
    );
    let mut own = vec![
        ("index", index.as_str()),
        ("name", &object.name),
        ("objectType", &code),
    ];
    if !object.kind.has_subs() {
        return object
            .entries
            .iter()
            .for_each(|only| entry(xml, "CANopenObject", &own, object, only));
    }
    let (count, flags) = (
        object.entries.len().to_string(),
        format!("{:04X}", object.flags),
    );
    own.push(("subNumber", &count));
    own.extend((object.flags != 0).then_some(("objFlags", flags.as_str())));
    xml.within("CANopenObject", &own, |xml| {
        for each in &object.entries {
            let own = [
                ("subIndex", &*format!("{:02X}", each.sub)),
                ("name", &each.name),
                ("objectType", "7"),
            ];
            entry(xml, "CANopenSubObject", &own, object, each);
        }
    });
}

fn entry(xml: &mut Xml, element: &str, first: Attributes<'_>, object: &Object, entry: &Entry) {
    let value =
        |value: &Option<_>| Some(spell::value(object.address(entry), entry, value.as_ref()?));
    // CiA 311 has no rwr and rww: the direction goes into PDOmapping and the parameter.
    let (access, mapping) = match entry.access {
        Access::Rwr => ("rw", "TPDO"),
        Access::Rww => ("rw", "RPDO"),
        access => (access.word(), "optional"),
    };
    let flags = eds::flags(object, entry);
    let more = [
        (
            "dataType",
            Some(format!(
                "{:04X}",
                entry.custom_type.unwrap_or(entry.data_type.code())
            )),
        ),
        ("lowLimit", value(&entry.low)),
        ("highLimit", value(&entry.high)),
        ("accessType", Some(access.to_owned())),
        ("defaultValue", value(&entry.default)),
        (
            "PDOmapping",
            Some(if entry.pdo { mapping } else { "no" }.to_owned()),
        ),
        ("objFlags", (flags != 0).then(|| format!("{flags:04X}"))),
        ("uniqueIDRef", parameter_id(object, entry)),
    ];
    let more = more
        .iter()
        .filter_map(|(key, value)| Some((*key, value.as_deref()?)));
    xml.empty(
        element,
        &first.iter().copied().chain(more).collect::<Vec<_>>(),
    );
}
