//! The device type that groups give to a device that states none.

use super::{Res, Resolver, Scope};
use crate::spec::yaml::Node;

/// The bits of 1000h that hold the number of the profile.
const PROFILE: u32 = 0xFFFF;

impl Resolver<'_> {
    /// The bits of all groups together, as a value for 1000h; `None` if no group has any.
    pub(super) fn device_type_of_groups(&self) -> Res<Option<Node>> {
        let mut found: Option<(u32, &Node)> = None;
        for (group, defined) in self.groups.iter().enumerate() {
            let node = defined.node.get("device_type");
            let Some(node) = node.filter(|_| defined.channels != Some(0)) else {
                continue;
            };
            let scope = Scope {
                group,
                ..Scope::default()
            };
            let own: u32 = self.int(node, scope)?;
            let (bits, first) = found.get_or_insert((own, node));
            if *bits & PROFILE != own & PROFILE {
                let (one, other) = (*bits & PROFILE, own & PROFILE);
                let message = format!("the device has groups of the profiles {one} and {other}");
                let finding = node.error("missing-key", message);
                return Err(finding
                    .related(first.span, "the other one")
                    .help("say under `device` which `device_type` it is to have")
                    .into());
            }
            *bits |= own;
        }
        Ok(found.map(|(bits, node)| Node::scalar(node.span, &format!("{bits:#010X}"))))
    }
}
