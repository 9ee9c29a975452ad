//! The writer of XDD and XDC files (CiA 311, version 1.0 of its schema).

mod parameters;
mod xml;

use super::{eds, spell};
use crate::interchange::cia306::{self, COMMISSIONING, DENOTATION};
use crate::interchange::cia311;
use od_model::{Access, Device, Entry, Object, Origin, Remark};
use xml::{Attributes, Xml};

/// The file's text. An `xdc` also has the configured values, the denotations and the commissioning data.
pub(crate) fn text(device: &Device, xdc: bool) -> String {
    let mut xml = Xml::new();
    let file_name = spell::stem(device) + if xdc { ".xdc" } else { ".xdd" };
    let namespaces = [
        ("xmlns", "http://www.canopen.org/xml/1.0"),
        ("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance"),
    ];
    xml.within("ISO15745ProfileContainer", &namespaces, |xml| {
        profile(xml, device, &file_name, "Device", |xml| {
            device_body(xml, device, xdc)
        });
        profile(xml, device, &file_name, "CommunicationNetwork", |xml| {
            network_body(xml, device, xdc)
        });
    });
    xml.finish()
}

fn profile(
    xml: &mut Xml,
    device: &Device,
    file_name: &str,
    class: &str,
    body: impl FnOnce(&mut Xml),
) {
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
            ("fileName", file_name),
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

fn device_body(xml: &mut Xml, device: &Device, xdc: bool) {
    let info = &device.info;
    let identity = |sub| format!("0x{:08X}", spell::identity(device, sub).unwrap_or(0));
    xml.within("DeviceIdentity", &[], |xml| {
        xml.leaf("vendorName", &[], &info.vendor_name);
        xml.leaf("vendorID", &[], &identity(1));
        xml.leaf("productName", &[], &info.name);
        xml.leaf("productID", &[], &identity(2));
        if !info.description.trim().is_empty() {
            xml.within("productText", &[], |xml| xml.labels("", &info.description));
        }
        xml.leaf("orderNumber", &[], &info.order_code);
    });
    xml.within("DeviceFunction", &[], |xml| {
        xml.within("capabilities", &[], |xml| {
            xml.within("characteristicsList", &[], |xml| {
                xml.within("characteristic", &[], |xml| {
                    xml.within("characteristicName", &[], |xml| xml.labels("Protocol", ""));
                    xml.within("characteristicContent", &[], |xml| {
                        xml.labels("CANopen", "")
                    });
                });
            });
        });
    });
    parameters::write(xml, device, xdc);
}

fn network_body(xml: &mut Xml, device: &Device, xdc: bool) {
    let info = &device.info;
    xml.within("ApplicationLayers", &[], |xml| {
        xml.within("CANopenObjectList", &[], |xml| {
            device.visible().for_each(|each| object(xml, each, xdc))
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
            // Without the attribute the schema says 250 kbit/s. A vendor's file that names no rate is left at that.
            let rate = format!("{} Kbps", spell::bit_rate(device));
            let known = info.bit_rate.is_some() || device.origin == Origin::Spec;
            xml.within(
                "baudRate",
                known.then_some(("defaultValue", rate.as_str())).as_slice(),
                |xml| {
                    for rate in &info.bit_rates {
                        xml.empty("supportedBaudRate", &[("value", &format!("{rate} Kbps"))]);
                    }
                },
            );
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
        xml.empty("CANopenGeneralFeatures", &features);
        if xdc {
            commissioning(xml, device);
        }
    });
}

fn commissioning(xml: &mut Xml, device: &Device) {
    let node_id = device.info.node_id.unwrap_or(1).to_string();
    let rate = format!("{} Kbps", spell::bit_rate(device));
    let mut attributes = vec![("nodeID", node_id.as_str()), ("actualBaudRate", &rate)];
    let number = device
        .kept
        .value(COMMISSIONING, "NetNumber")
        .and_then(od_eds::plain::<u32>);
    let number = number.unwrap_or(0).to_string();
    for (attribute, key) in cia311::COMMISSIONING {
        let value = device
            .kept
            .value(COMMISSIONING, key)
            .or(cia306::usual(COMMISSIONING, key));
        attributes.push((
            attribute,
            match key {
                "NetNumber" => &number,
                "CANopenManager" if value.and_then(od_eds::plain) == Some(0) => "false",
                "CANopenManager" => "true",
                _ => value.unwrap_or(&device.info.name),
            },
        ));
    }
    xml.empty("deviceCommissioning", &attributes);
}

fn denotation(remarks: &[Remark], xdc: bool) -> Option<&str> {
    let found = remarks.iter().find_map(|remark| remark.key(DENOTATION));
    found.filter(|text| xdc && !text.is_empty())
}

fn object(xml: &mut Xml, object: &Object, xdc: bool) {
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
            .for_each(|only| entry(xml, "CANopenObject", &own, object, only, xdc));
    }
    let (count, flags) = (
        object.entries.len().to_string(),
        format!("{:04X}", object.flags),
    );
    own.push(("subNumber", &count));
    own.extend((object.flags != 0).then_some(("objFlags", flags.as_str())));
    own.extend(denotation(&object.kept, xdc).map(|text| ("denotation", text)));
    let id = parameters::object_id(object);
    own.extend(id.as_deref().map(|id| ("uniqueIDRef", id)));
    xml.within("CANopenObject", &own, |xml| {
        for each in &object.entries {
            let own = [
                ("subIndex", &*format!("{:02X}", each.sub)),
                ("name", &each.name),
                ("objectType", "7"),
            ];
            entry(xml, "CANopenSubObject", &own, object, each, xdc);
        }
    });
}

fn entry(
    xml: &mut Xml,
    element: &str,
    first: Attributes<'_>,
    object: &Object,
    entry: &Entry,
    xdc: bool,
) {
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
        ("actualValue", value(&entry.configured).filter(|_| xdc)),
        (
            "denotation",
            denotation(&entry.kept, xdc).map(str::to_owned),
        ),
        (
            "PDOmapping",
            Some(if entry.pdo { mapping } else { "no" }.to_owned()),
        ),
        ("objFlags", (flags != 0).then(|| format!("{flags:04X}"))),
        ("uniqueIDRef", parameters::entry_id(object, entry)),
    ];
    let more = more
        .iter()
        .filter_map(|(key, value)| Some((*key, value.as_deref()?)));
    xml.empty(
        element,
        &first.iter().copied().chain(more).collect::<Vec<_>>(),
    );
}
