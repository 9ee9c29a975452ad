//! The sections of an EDS that describe the file and the device as a whole.

use super::lines::Lines;
use super::{Options, granularity};
use crate::emit::spell;
use crate::interchange::cia306::{self, BIT_RATES, COMMISSIONING, PDO_COUNTS, line_value};
use od_model::Device;

pub(super) fn write(out: &mut Lines, device: &Device, options: Options) {
    let (info, kept) = (&device.info, &device.kept);
    out.remarks(kept.section(""));
    file_info(out, device, options);
    device_info(out, device);
    let placed = info.node_id.is_some()
        || info.bit_rate.is_some()
        || !kept.section(COMMISSIONING).is_empty();
    if options.dcf || kept.configured_eds && placed {
        commissioning(out, device);
    }
    out.section("DummyUsage");
    for code in 1..=7 {
        out.key(
            format_args!("Dummy{code:04}"),
            u8::from(info.dummies.contains(&code)),
        );
    }
    out.remarks(kept.section("DummyUsage"));
    if !info.comments.is_empty()
        || kept
            .sections
            .iter()
            .any(|section| section.name == "Comments")
    {
        out.section("Comments");
        out.key("Lines", info.comments.len());
        for (number, comment) in (1..).zip(&info.comments) {
            out.text(&format!("Line{number}"), comment);
        }
        out.remarks(kept.section("Comments"));
    }
}

/// Keys that the model has no field for, with the source's values or else the usual ones.
fn usual(out: &mut Lines, device: &Device, section: &str, keys: &[&str]) {
    for key in keys {
        let value = device
            .kept
            .value(section, key)
            .or(cia306::usual(section, key));
        out.word(
            key,
            &value.unwrap_or_default().replace(char::is_control, " "),
        );
    }
}

fn file_info(out: &mut Lines, device: &Device, options: Options) {
    let info = &device.info;
    let extension = if options.dcf { ".dcf" } else { ".eds" };
    let name = device.kept.value("FileInfo", "FileName");
    out.section("FileInfo");
    match name.filter(|name| name.to_ascii_lowercase().ends_with(extension)) {
        Some(name) => out.word("FileName", name),
        None => out.key("FileName", spell::stem(device) + extension),
    }
    out.key("FileVersion", info.file_version.unwrap_or(1));
    out.key("FileRevision", info.file_revision.unwrap_or(0));
    usual(out, device, "FileInfo", &["EDSVersion"]);
    out.text("Description", &info.description);
    usual(
        out,
        device,
        "FileInfo",
        &["CreationTime", "CreationDate", "CreatedBy"],
    );
    out.remarks(device.kept.section("FileInfo"));
}

fn device_info(out: &mut Lines, device: &Device) {
    let info = &device.info;
    let identity = |sub| format!("0x{:08X}", spell::identity(device, sub).unwrap_or(0));
    out.section("DeviceInfo");
    out.text("VendorName", &info.vendor_name);
    out.key("VendorNumber", identity(1));
    out.text("ProductName", &info.name);
    out.key("ProductNumber", identity(2));
    out.key("RevisionNumber", identity(3));
    out.text("OrderCode", &info.order_code);
    for rate in BIT_RATES {
        out.key(
            format_args!("BaudRate_{rate}"),
            u8::from(info.bit_rates.contains(&rate)),
        );
    }
    usual(
        out,
        device,
        "DeviceInfo",
        &["SimpleBootUpMaster", "SimpleBootUpSlave"],
    );
    out.key("Granularity", granularity(device));
    usual(
        out,
        device,
        "DeviceInfo",
        &["DynamicChannelsSupported", "GroupMessaging"],
    );
    for (key, transmit) in PDO_COUNTS {
        match device.kept.value("DeviceInfo", key) {
            Some(stated) => out.word(key, stated),
            None => out.key(
                key,
                device.pdos().filter(|pdo| pdo.transmit == transmit).count(),
            ),
        }
    }
    out.key("LSS_Supported", u8::from(info.lss));
    out.remarks(device.kept.section("DeviceInfo"));
}

fn commissioning(out: &mut Lines, device: &Device) {
    out.section(COMMISSIONING);
    if let Some(node_id) = device.info.node_id {
        out.key("NodeID", node_id);
    }
    match device.kept.value(COMMISSIONING, "NodeName") {
        Some(_) => usual(out, device, COMMISSIONING, &["NodeName"]),
        None => out.word("NodeName", &line_value("NodeName", &device.info.name)),
    }
    if let Some(bit_rate) = device.info.bit_rate {
        out.key("Baudrate", bit_rate);
    }
    usual(
        out,
        device,
        COMMISSIONING,
        &["NetNumber", "NetworkName", "CANopenManager"],
    );
    out.remarks(device.kept.section(COMMISSIONING));
}
