//! `odgen bus read` and `write`.

use super::terminal::{Progress, print};
use super::{Remote, Res, explain, text};
use crate::report::{Finding, Report};
use od_client::Abort;
use od_model::{Address, Outcome, Value};

/// Prints each entry. It goes on after one that the node refuses, but not once the node is silent.
pub(crate) fn read(
    remote: &Remote<'_>,
    addresses: &[Address],
    is_raw: bool,
    report: &mut Report,
) -> Res<()> {
    let device = remote.device;
    for (address, entry) in addresses
        .iter()
        .filter_map(|address| Some((*address, device.entry(*address)?)))
    {
        Progress::name(format!("reading, bytes of {address}"));
        let value = match remote.read(address) {
            Ok(data) => text::decode(entry.data_type, &data),
            // CiA 301 has the unused places of the error history answer like this.
            Err(error)
                if address.index == 0x1003 && error.abort() == Some(Abort::NO_DATA) && !is_raw =>
            {
                print(&format!("{} is empty", text::label(device, address)));
                continue;
            }
            Err(error) if explain::concerns_one_entry(&error) => {
                report.push(explain::reading(remote, address, &error));
                continue;
            }
            Err(error) => return Err(explain::reading(remote, address, &error).into()),
        };
        if is_raw {
            print(&text::raw(entry.data_type, &value));
            continue;
        }
        let mut line = format!(
            "{} = {}",
            text::label(device, address),
            text::explained(device, address, entry, &value)
        );
        let digits = entry
            .digits
            .as_ref()
            .and_then(|digits| remote.evaluate(digits, None));
        if let (Some(Outcome::Int(digits @ 1..=9)), Value::Int(count)) = (digits, value) {
            let digits = digits as usize;
            line += &format!(" ({:.digits$})", count as f64 / 10_f64.powi(digits as i32));
        }
        print(&line);
    }
    Ok(())
}

/// Makes one write, whatever the file's limits say, because the node has the last word.
pub(crate) fn write(remote: &Remote<'_>, address: Address, value: &Value) -> Res<()> {
    let entry = remote.device.entry(address);
    let data = entry.map(|entry| value.to_wire(entry.data_type, remote.node.get()));
    write_bytes(remote, address, &data.unwrap_or_default()).map_err(|(_, finding)| finding)
}

/// Makes one write, and prints it. A failure comes with whether it was the node's own refusal.
pub(super) fn write_bytes(
    remote: &Remote<'_>,
    address: Address,
    data: &[u8],
) -> Result<(), (bool, Box<Finding>)> {
    Progress::name(format!("writing, bytes of {address}"));
    let outcome = remote.write(address, data);
    outcome.map_err(|error| {
        (
            error.abort().is_some(),
            explain::writing(remote, address, data, &error).into(),
        )
    })?;
    print(&format!(
        "wrote {}",
        text::assignment(remote.device, address, data)
    ));
    Ok(())
}
