//! The `device` and `cia301` sections.

use super::node::{Node, Pair, pair, text, word};
use crate::emit::spell;
use crate::interchange::cia306::BIT_RATES;
use od_model::{Address, Device};

/// Each switch of the built-in objects, the index that shows whether it is on, and whether it is by default.
const SWITCHES: [(&str, u16, bool); 7] = [
    ("name", 0x1008, true),
    ("sync", 0x1005, true),
    ("guarding", 0x100C, true),
    ("storage", 0x1010, true),
    ("time", 0x1012, false),
    ("emcy", 0x1014, true),
    ("sdo_parameters", 0x1200, true),
];
/// Each of their arrays, and its length by default.
const LENGTHS: [(&str, u16, usize); 3] = [
    ("error_history", 0x1003, 8),
    ("consumers", 0x1016, 4),
    ("error_behaviour", 0x1029, 1),
];

fn number(device: &Device, index: u16) -> Option<i128> {
    device
        .entry(Address::new(index, 0))?
        .default
        .as_ref()?
        .as_int()
}

/// With `built_in`, a key is left out where the built-in objects imply its value.
pub(super) fn info(device: &Device, built_in: bool) -> Node {
    let info = &device.info;
    let mut pairs = vec![pair("name", text(&info.name))];
    let texts = [
        ("description", &info.description),
        ("vendor_name", &info.vendor_name),
        ("order_code", &info.order_code),
    ];
    pairs.extend(
        texts
            .iter()
            .filter(|(_, words)| !words.is_empty())
            .map(|(key, words)| pair(key, text(words))),
    );
    let hex = |number: u32| word(format!("0x{number:08X}"));
    let device_type = number(device, 0x1000)
        .and_then(|number| u32::try_from(number).ok())
        .filter(|number| built_in && *number != 0);
    let rates: Vec<_> = info
        .bit_rates
        .iter()
        .filter(|rate| BIT_RATES.contains(rate))
        .map(word)
        .collect();
    let dummies: Vec<_> = info.dummies.iter().map(word).collect();
    let usual = |all: usize| if built_in { all } else { 0 };
    let keys = [
        ("vendor_id", spell::identity(device, 1).map(hex)),
        ("product_code", spell::identity(device, 2).map(hex)),
        ("revision", spell::identity(device, 3).map(hex)),
        ("device_type", device_type.map(hex)),
        ("file_version", info.file_version.map(word)),
        ("file_revision", info.file_revision.map(word)),
        (
            "bit_rates",
            (rates.len() != usual(BIT_RATES.len())).then_some(Node::List(rates)),
        ),
        ("node_id", info.node_id.map(word)),
        (
            "bit_rate",
            info.bit_rate
                .filter(|rate| BIT_RATES.contains(rate))
                .map(word),
        ),
        ("lss", (info.lss != built_in).then(|| word(info.lss))),
        (
            "granularity",
            info.granularity
                .filter(|bits| *bits <= 64 && !(built_in && *bits == 8))
                .map(word),
        ),
        (
            "dummies",
            (dummies.len() != usual(7)).then_some(Node::List(dummies)),
        ),
        (
            "comments",
            (!info.comments.is_empty())
                .then(|| Node::List(info.comments.iter().map(|line| text(line)).collect())),
        ),
    ];
    pairs.extend(
        keys.into_iter()
            .filter_map(|(key, value)| Some(pair(key, value?))),
    );
    Node::Map(pairs)
}

/// The parameters that make the built-in objects most like the device's.
pub(super) fn cia301(device: &Device) -> Vec<Pair> {
    let switches = SWITCHES
        .iter()
        .filter(|(_, index, usual)| device.object(*index).is_some() != *usual);
    let mut pairs: Vec<_> = switches
        .map(|(key, _, usual)| pair(key, word(!usual)))
        .collect();
    for (key, index, usual) in LENGTHS {
        let length = device
            .object(index)
            .map_or(0, |object| object.data().count());
        pairs.extend((length != usual).then(|| pair(key, word(length))));
    }
    pairs.extend(
        number(device, 0x1017)
            .filter(|ms| *ms != 0)
            .map(|ms| pair("heartbeat", word(ms))),
    );
    pairs
}
