//! Checks that a node is the device that a file describes.

use super::{Remote, Res, explain, failure};
use crate::emit::spell;
use crate::report::{Finding, Report};
use od_client::{Error, Identity};
use od_model::{Address, Span};

/// Reads the node's identity. Another vendor or product is an error, or only a warning if `is_forced`.
pub(super) fn check(remote: &Remote<'_>, is_forced: bool, report: &mut Report) -> Res<Identity> {
    let identity = remote.client.borrow_mut().identity(remote.node);
    let identity = identity.map_err(|error| match error {
        Error::Sdo { address, .. } => explain::reading(remote, address, &error),
        _ => explain::reading(remote, Address::new(0x1018, 1), &error),
    })?;
    let node = remote.node.get();
    for (sub, what, own) in [
        (1, "vendor-ID", identity.vendor_id),
        (2, "product code", identity.product_code),
        (3, "revision", identity.revision),
    ] {
        // A file with 0 leaves the field to the firmware.
        let Some(stated) = spell::identity(remote.device, sub).filter(|stated| *stated != 0) else {
            continue;
        };
        // CiA 301 keeps the lower half of the revision for changes that no master notices.
        let compared = |number: u32| if sub == 3 { number >> 16 } else { number };
        // A DCF that was read from a node has that node's identity beside the defaults.
        let entry = remote.device.entry(Address::new(0x1018, sub));
        let configured = entry.and_then(|entry| entry.configured.as_ref()?.as_int());
        let message = match own {
            Some(own) if configured == Some(own.into()) => continue,
            Some(own) if compared(own) == compared(stated) => continue,
            Some(own) => format!(
                "node {node} has the {what} 0x{own:08X}, but the file is for 0x{stated:08X}"
            ),
            None => format!(
                "node {node} does not tell its {what}, so its identity cannot be checked in full"
            ),
        };
        if own.is_some() && sub != 3 && !is_forced {
            let help = "check the node-ID, the file and --variant; --force goes on all the same";
            return Err(failure("other-identity", message).help(help).into());
        }
        report.push(Finding::warning("other-identity", Span::default(), message));
    }
    Ok(identity)
}
