//! What a watch sees, as a line and as JSON.

use crate::bus::network::state_name;
use crate::bus::text;
use crate::emit::words;
use crate::notation::unit_of;
use od_client::NmtState;
use od_model::{Address, DataType, Device, Value};
use serde_json::json;
use std::time::Duration;

/// The error codes of CiA 301, each with the mask of the digits that count. The first that matches applies.
#[rustfmt::skip]
const CODES: &[(u16, u16, &str)] = &[
    (0x0000, 0xFF00, "error reset"),
    (0x8110, 0xFFFF, "CAN overrun"), (0x8120, 0xFFFF, "CAN error passive"), (0x8130, 0xFFFF, "heartbeat or life guarding lost"),
    (0x8140, 0xFFFF, "recovered from bus-off"), (0x8150, 0xFFFF, "CAN-ID collision"), (0x8210, 0xFFFF, "PDO too short"),
    (0x8220, 0xFFFF, "PDO too long"), (0x8240, 0xFFFF, "SYNC of the wrong length"), (0x8250, 0xFFFF, "RPDO late"),
    (0x8100, 0xFF00, "communication"), (0x8200, 0xFF00, "protocol"), (0xFF00, 0xFF00, "device specific"),
    (0x1000, 0xF000, "generic error"), (0x2000, 0xF000, "current"), (0x3000, 0xF000, "voltage"), (0x4000, 0xF000, "temperature"),
    (0x5000, 0xF000, "hardware"), (0x6000, 0xF000, "software"), (0x7000, 0xF000, "additional modules"),
    (0x8000, 0xF000, "monitoring"), (0x9000, 0xF000, "external error"), (0xF000, 0xF000, "additional functions"),
];

pub(super) enum Event {
    Heartbeat(NmtState),
    /// No heartbeat has come for this long.
    Silence(Duration),
    Emcy(Vec<u8>),
    Pdo(Pdo),
}

pub(super) struct Pdo {
    /// Its communication record.
    pub(super) index: u16,
    pub(super) data: Vec<u8>,
    /// Its entries, or why they cannot be told.
    pub(super) values: Result<Vec<(Address, Value)>, &'static str>,
}

impl Event {
    /// What it is, such as `TPDO1`.
    pub(super) fn name(&self) -> String {
        match self {
            Self::Heartbeat(_) | Self::Silence(_) => "heartbeat".to_owned(),
            Self::Emcy(_) => "EMCY".to_owned(),
            Self::Pdo(Pdo { index, .. }) => format!(
                "{}PDO{}",
                if *index >= 0x1800 { 'T' } else { 'R' },
                (index & 0x1FF) + 1
            ),
        }
    }

    /// What it says, with a part for each entry of a PDO.
    pub(super) fn parts(&self, device: &Device) -> Vec<String> {
        let hex = |data: &[u8]| Value::Bytes(data.to_vec());
        let single = match self {
            Self::Heartbeat(state) => state_name(*state).to_owned(),
            Self::Silence(time) => format!("lost: none for {} ms", time.as_millis()),
            Self::Emcy(data) => match data[..] {
                [low, high, register, ref more @ ..] => {
                    let code = u16::from_le_bytes([low, high]);
                    format!(
                        "{code:04X}h {}, register {register:02X}h, data {}",
                        meaning(device, code, more),
                        hex(more)
                    )
                }
                _ => format!("{}: it is too short", hex(data)),
            },
            Self::Pdo(Pdo {
                values: Err(why),
                data,
                ..
            }) => format!("{}: {why}", hex(data)),
            Self::Pdo(Pdo {
                values: Ok(values), ..
            }) => {
                let parts = values.iter().map(|(address, value)| {
                    let spelt = device
                        .entry(*address)
                        .map(|entry| text::explained(device, *address, entry, value));
                    format!(
                        "{} = {}",
                        text::label(device, *address),
                        spelt.unwrap_or_else(|| value.to_string())
                    )
                });
                return parts.collect();
            }
        };
        vec![single]
    }

    pub(super) fn line(&self, device: &Device, seconds: f64) -> String {
        format!(
            "{seconds:9.3} {} {}",
            self.name(),
            self.parts(device).join(", ")
        )
    }

    pub(super) fn json(&self, device: &Device, seconds: f64) -> String {
        let hex = |data: &[u8]| Value::Bytes(data.to_vec()).to_string();
        let mut all = json!({ "time": (seconds * 1e6).round() / 1e6, "kind": self.name() });
        match self {
            Self::Heartbeat(state) => all["state"] = state_name(*state).into(),
            Self::Silence(_) => all["state"] = "lost".into(),
            Self::Emcy(data) => {
                all["data"] = hex(data).into();
                if let [low, high, register, ref more @ ..] = data[..] {
                    let code = u16::from_le_bytes([low, high]);
                    (all["code"], all["register"]) = (code.into(), register.into());
                    all["meaning"] = meaning(device, code, more).into();
                }
            }
            Self::Pdo(Pdo { data, values, .. }) => {
                all["data"] = hex(data).into();
                match values {
                    Ok(values) => {
                        all["values"] = values
                            .iter()
                            .map(|(address, value)| entry_json(device, *address, value))
                            .collect()
                    }
                    Err(why) => all["undecoded"] = (*why).into(),
                }
            }
        }
        all.to_string()
    }
}

fn entry_json(device: &Device, address: Address, value: &Value) -> serde_json::Value {
    let entry = device.entry(address);
    json!({
        "index": address.index,
        "sub": address.sub,
        "name": entry.map(|entry| words::one_line(&entry.name)),
        "value": match *value {
            Value::Int(number) => json!(serde_json::Number::from_i128(number)),
            Value::Real(number) => json!(number),
            _ => json!(text::raw(entry.map_or(DataType::Domain, |entry| entry.data_type), value)),
        },
        "unit": entry.map(|entry| words::one_line(unit_of(address, entry))).filter(|unit| !unit.is_empty()),
        "member": entry.and_then(|entry| text::members(device, entry, value)),
    })
}

/// The spec's fault that has this code and these further bytes, or else what CiA 301 says of the code.
fn meaning(device: &Device, code: u16, more: &[u8]) -> String {
    let mut faults = device.faults.iter().filter(|fault| {
        code != 0
            && fault.emcy.code == code
            && (fault.details || more.starts_with(&fault.emcy.info.to_le_bytes()))
    });
    let text = match (faults.next(), faults.next()) {
        (Some(only), None) if only.description.is_empty() => only.name.clone(),
        (Some(only), None) => format!("{} ({})", only.name, only.description.trim()),
        _ => {
            let known = CODES.iter().find(|(start, mask, _)| code & mask == *start);
            known.map_or("unknown", |(.., text)| text).to_owned()
        }
    };
    words::one_line(&text)
}
