//! PDOs by name, for those whose records are the ones that a spec makes.

use super::node::{Node, Pair, pair, text, word};
use od_model::{Address, DataType, Device, Pdo, Value};

/// Whether a PDO's records have the names that `pdos` gives them.
pub(super) fn is_own(pdo: &Pdo<'_>) -> bool {
    let name = pdo.name();
    pdo.communication.name == format!("{name} communication parameter")
        && pdo
            .mapping
            .is_some_and(|mapping| mapping.name == format!("{name} mapping parameter"))
}

/// The `pdos` section. `path` names an entry.
pub(super) fn section(device: &Device, pdos: &[Pdo<'_>], path: &dyn Fn(Address) -> String) -> Node {
    let direction = |(key, transmit)| {
        let own: Vec<_> = pdos
            .iter()
            .filter(|pdo| pdo.transmit == transmit)
            .map(|pdo| pair(pdo.number, keys(device, pdo, path)))
            .collect();
        (!own.is_empty()).then(|| pair(key, Node::Map(own)))
    };
    Node::Map(
        [("rx", false), ("tx", true)]
            .into_iter()
            .filter_map(direction)
            .collect(),
    )
}

fn keys(device: &Device, pdo: &Pdo<'_>, path: &dyn Fn(Address) -> String) -> Node {
    let item = |address: Address| match DataType::from_code(address.index) {
        Some(padding) if device.entry(address).is_none() => word(super::entry::type_name(padding)),
        _ => text(&path(address)),
    };
    let number = |sub| {
        pdo.communication
            .entry(sub)
            .and_then(|entry| entry.default.as_ref()?.as_int())
    };
    let (relative, cob_id) = match pdo.cob_id() {
        Some(Value::NodeRelative(offset)) => (true, *offset),
        other => (false, other.and_then(Value::as_int).unwrap_or(0)),
    };
    let can_id = cob_id & 0x1FFF_FFFF;
    let predefined = (pdo.number <= 4)
        .then(|| i128::from(pdo.number) * 0x100 + if pdo.transmit { 0x80 } else { 0x100 });
    let usual = predefined.map_or(!relative && can_id == 0, |predefined| {
        relative && can_id == predefined
    });
    let slots = pdo.mapping.map_or(0, |mapping| mapping.data().count());
    let mut pairs = Vec::<Pair>::new();
    let mut add =
        |wanted: bool, key: &str, value: Node| pairs.extend(wanted.then(|| pair(key, value)));
    add(
        !pdo.mapped.is_empty(),
        "map",
        Node::List(
            pdo.mapped
                .iter()
                .map(|mapped| item(mapped.address))
                .collect(),
        ),
    );
    add(
        !usual,
        "can_id",
        word(format!(
            "{}0x{can_id:X}",
            if relative { "node + " } else { "" }
        )),
    );
    add(
        !pdo.is_enabled() || pdo.mapped.is_empty(),
        "enabled",
        word(pdo.is_enabled()),
    );
    add(cob_id & 1 << 30 != 0, "rtr", word(false));
    let transmission = number(2).filter(|kind| *kind != if pdo.transmit { 254 } else { 255 });
    add(
        transmission.is_some(),
        "transmission",
        word(transmission.unwrap_or(0)),
    );
    let (inhibit, timer) = (number(3).unwrap_or(0), number(5).unwrap_or(0));
    add(
        inhibit != 0,
        "inhibit",
        word(format!("{} us", inhibit * 100)),
    );
    add(
        timer != 0,
        if pdo.transmit {
            "event_timer"
        } else {
            "deadline"
        },
        word(format!("{timer} ms")),
    );
    add(slots != pdo.mapped.len().max(8), "slots", word(slots));
    Node::Map(pairs)
}
