//! The `device` section.

use super::layout::Layer;
use super::{Res, Resolver, Scope};
use crate::spec::yaml::{Content, Node};
use od_model::Address;

const BIT_RATES: [u16; 8] = [10, 20, 50, 125, 250, 500, 800, 1000];
/// CiA 305 reserves an index for this rate, and some devices have it.
const RESERVED_RATE: u16 = 100;

fn update_key(node: &Node) -> Res<[u8; 32]> {
    let digits = node.key().chars().map(|digit| digit.to_digit(16));
    let digits = digits
        .collect::<Option<Vec<_>>>()
        .filter(|all| all.len() == 64);
    let digits = digits.ok_or_else(|| {
        node.expected("the 64 hex digits of a public key, as `odgen keygen` prints them")
    })?;
    Ok(std::array::from_fn(|n| {
        (digits[2 * n] << 4 | digits[2 * n + 1]) as u8
    }))
}

impl Resolver<'_> {
    pub(super) fn read_info(&mut self) {
        let read = self.info();
        self.take(read);
        // A base may have the objects itself, so this does not depend on the built-in ones.
        if let Some(node) = (self.root.get("cia301")).and_then(|cia301| cia301.get("program")) {
            let read = self.flag(node, Scope::default());
            self.device.info.program = self.take(read).unwrap_or(false);
        }
    }

    fn info(&mut self) -> Res<()> {
        let (root, scope) = (self.root, Scope::default());
        let node = match self.spec.base {
            Some(_) if root.get("device").is_none() => return Ok(()),
            Some(_) => root.require("device")?,
            None => root
                .require("device")
                .and_then(|device| device.require("name").map(|_| device))?,
        };
        let mut info = self.device.info.clone();
        if self.groups.iter().any(|group| group.built_in) && self.spec.base.is_none() {
            (info.bit_rates, info.lss, info.granularity, info.dummies) =
                (BIT_RATES.into(), true, Some(8), (1..=7).collect());
        }
        // A key that was left blank, or that a script has failed to fill in, must not switch signatures off.
        if let Some(blank) = node.find("update_key").filter(|own| own.is_blank()) {
            let finding = blank.error("update-key", "`update_key` is blank");
            let help = "copy the line that `odgen keygen` prints; with `null`, the node takes images from anyone";
            return Err(finding.help(help).into());
        }
        for (key, value) in node.pairs() {
            let text = || value.key().to_owned();
            match key.key() {
                "name" => info.name = text(),
                "description" => info.description = text(),
                "vendor_name" => info.vendor_name = text(),
                "order_code" => info.order_code = text(),
                "comments" => {
                    info.comments = value
                        .items()
                        .iter()
                        .map(|line| line.key().to_owned())
                        .collect()
                }
                "file_version" => info.file_version = Some(self.int(value, scope)?),
                "file_revision" => info.file_revision = Some(self.int(value, scope)?),
                "vendor_id" => info.vendor_id = Some(self.int(value, scope)?),
                "product_code" => info.product_code = Some(self.int(value, scope)?),
                "revision" => info.revision = Some(self.int(value, scope)?),
                "bit_rates" => {
                    info.bit_rates = value
                        .items()
                        .iter()
                        .map(|rate| self.bit_rate(rate))
                        .collect::<Res<_>>()?
                }
                "bit_rate" => info.bit_rate = Some(self.bit_rate(value)?),
                "node_id" => info.node_id = Some(self.node_id(value)?),
                "lss_restarts" => info.lss_restarts = self.flag(value, scope)?,
                "lss" => info.lss = self.flag(value, scope)?,
                "granularity" => info.granularity = Some(self.int_in(value, scope, 0..=64)?),
                "dummies" => {
                    info.dummies = value
                        .items()
                        .iter()
                        .map(|code| self.int_in(code, scope, 1..=7))
                        .collect::<Res<_>>()?
                }
                "update_key" => info.update_key = Some(update_key(value)?),
                "ports" => info.second_port = self.int_in(value, scope, 1..=2)? == 2,
                _ => drop(self.int::<u32>(value, scope)?),
            }
        }
        info.bit_rates.sort_unstable();
        info.bit_rates.dedup();
        self.device.info = info;
        if self.spec.base.is_some() {
            self.patch_identity(node);
        }
        Ok(())
    }

    fn bit_rate(&self, node: &Node) -> Res<u16> {
        let rate = self
            .int(node, Scope::default())
            .ok()
            .filter(|rate| BIT_RATES.contains(rate) || *rate == RESERVED_RATE);
        rate.ok_or_else(|| node.expected("10, 20, 50, 100, 125, 250, 500, 800 or 1000 (kbit/s)"))
    }

    fn node_id(&self, node: &Node) -> Res<u8> {
        let id = self
            .int(node, Scope::default())
            .ok()
            .filter(|id| matches!(id, 1..=127 | 255));
        id.ok_or_else(|| node.expected("a node-ID from 1 to 127, or 255 for none"))
    }

    /// Carries identity numbers into the objects of a base.
    fn patch_identity(&mut self, device: &Node) {
        for (key, index, sub) in [
            ("device_type", 0x1000, 0),
            ("vendor_id", 0x1018, 1),
            ("product_code", 0x1018, 2),
            ("revision", 0x1018, 3),
        ] {
            let Some(value) = device.get(key) else {
                continue;
            };
            let keys = Node::new(
                value.span,
                Content::Map([(Node::scalar(value.span, "default"), value.clone())].into()),
            );
            self.drafts
                .entry(Address::new(index, sub))
                .or_default()
                .layers
                .push(Layer {
                    keys,
                    position: 1,
                    count: 1,
                });
        }
    }
}
