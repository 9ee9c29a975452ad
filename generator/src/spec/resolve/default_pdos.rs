//! The PDOs that groups bring with them, as keys to lay under the device's own `pdos`.

use super::{Res, Resolver, Scope};
use crate::spec::yaml::{Content, Node};
use std::collections::BTreeMap;

/// The bits of a frame.
const ROOM: usize = 64;
/// The first PDO after the predefined connection set, and the last of all.
const FURTHER: std::ops::RangeInclusive<u16> = 5..=512;
/// The keys of an item of `default_pdos` that are no keys of a PDO.
const OWN_KEYS: [&str; 4] = ["rx", "tx", "if", "map"];

/// One PDO, as far as it is filled.
struct Filled {
    /// The item of `default_pdos` that fills it, and the group of that item.
    item: Node,
    owner: (usize, usize),
    map: Vec<Node>,
    bits: usize,
}

/// What one channel has for the PDOs of one item.
struct Share<'a> {
    item: &'a Node,
    owner: (usize, usize),
    numbers: Vec<u16>,
    map: Vec<Node>,
    bits: usize,
}

impl Resolver<'_> {
    /// The keys of each PDO of one direction, which is `rx` or `tx`, by its number.
    pub(super) fn default_pdos(&self, direction: &str) -> BTreeMap<u16, Node> {
        let mut shares = Vec::new();
        for (group, defined) in self.groups.iter().enumerate() {
            for (at, item) in defined.node.items_of("default_pdos").iter().enumerate() {
                for scope in self.scopes(group) {
                    shares.extend(self.take(self.share(item, at, direction, scope)).flatten());
                }
            }
        }
        let mut pdos = BTreeMap::new();
        // What finds no room in the PDOs that it names waits until all others have theirs.
        shares.retain(|share| !place(&mut pdos, share, share.numbers.iter().copied()));
        for share in &shares {
            if !place(&mut pdos, share, FURTHER) {
                let message = "there is no PDO left that has room for these entries";
                self.take::<()>(Err(share.item.error("pdo-too-long", message)));
            }
        }
        let keys = |(number, filled): (u16, Filled)| {
            let span = filled.item.span;
            let stated = filled.item.all_pairs().iter();
            let stated = stated.filter(|(key, _)| !OWN_KEYS.contains(&key.key()));
            let map = Node::new(span, Content::List(filled.map.into()));
            let pairs = stated.cloned().chain([(Node::scalar(span, "map"), map)]);
            (number, Node::new(span, Content::Map(pairs.collect())))
        };
        pdos.into_iter().map(keys).collect()
    }

    fn share<'n>(
        &self,
        item: &'n Node,
        at: usize,
        direction: &str,
        scope: Scope<'_>,
    ) -> Res<Option<Share<'n>>> {
        if item.get("rx").is_some() == item.get("tx").is_some() {
            return Err(item.error("wrong-shape", "a default PDO has either `rx` or `tx`"));
        }
        self.spend(10, item)?;
        let Some(numbers) = item.get(direction) else {
            return Ok(None);
        };
        if !self.exists(item, scope)? {
            return Ok(None);
        }
        let number = |node| self.int_in(node, scope, 1..=*FURTHER.end());
        let mut share = Share {
            item,
            owner: (scope.group, at),
            numbers: numbers.items().iter().map(number).collect::<Res<_>>()?,
            map: Vec::new(),
            bits: 0,
        };
        for name in item.require("map")?.items() {
            for address in self.targets_of(name, scope)? {
                share.bits += self.mapped_bits(address).unwrap_or(0);
                let text = format!("{:#X}:{}", address.index, address.sub);
                share.map.push(Node::scalar(name.span, &text));
            }
        }
        Ok(Some(share).filter(|share| !share.map.is_empty()))
    }
}

/// Adds a share to the first of some PDOs that has room and that no other item fills. Tells whether there is one.
fn place(
    pdos: &mut BTreeMap<u16, Filled>,
    share: &Share<'_>,
    mut numbers: impl Iterator<Item = u16>,
) -> bool {
    let has_room = |number: &u16| match pdos.get(number) {
        Some(pdo) => pdo.owner == share.owner && pdo.bits + share.bits <= ROOM,
        None => share.bits <= ROOM,
    };
    let Some(number) = numbers.find(has_room) else {
        return false;
    };
    let pdo = pdos.entry(number).or_insert_with(|| Filled {
        item: share.item.clone(),
        owner: share.owner,
        map: Vec::new(),
        bits: 0,
    });
    pdo.map.extend_from_slice(&share.map);
    pdo.bits += share.bits;
    true
}
