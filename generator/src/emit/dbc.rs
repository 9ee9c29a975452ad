//! The PDOs, heartbeat and EMCY of one node as a DBC, for bus analysers.

use crate::notation::split_unit;
use od_model::{Address, DataType, Device, Entry, Member, Pdo, Value};
use std::collections::{BTreeMap, HashSet};

/// The longest name that every tool takes.
const LONGEST: usize = 32;
/// Marks a 29-bit identifier.
const EXTENDED: i128 = 1 << 31;
const NOBODY: &str = "Vector__XXX";
const NMT_STATES: [(i128, &str); 4] = [
    (0, "Boot-up"),
    (4, "Stopped"),
    (5, "Operational"),
    (127, "Pre-operational"),
];

#[derive(Default)]
struct Signal {
    name: String,
    start: u32,
    bits: u32,
    signed: bool,
    real: bool,
    /// The size of one count in `unit`; `None` for 1.
    factor: Option<f64>,
    limits: (f64, f64),
    unit: String,
    comment: String,
    values: Vec<(i128, String)>,
}

struct Message {
    name: String,
    bytes: u32,
    transmit: bool,
    cycle: i128,
    signals: Vec<Signal>,
}

/// The file in Windows-1252, as the tools expect.
pub(crate) fn bytes(device: &Device, node_id: u8) -> Vec<u8> {
    let mut messages = BTreeMap::new();
    let timer = |index, sub| {
        device
            .entry(Address::new(index, sub))
            .and_then(|entry| entry.initial()?.as_int())
            .unwrap_or(0)
    };
    messages.insert(0x700 + i128::from(node_id), heartbeat(timer(0x1017, 0)));
    let emcy_id = device
        .entry(Address::new(0x1014, 0))
        .and_then(Entry::initial)
        .unwrap_or(&Value::NodeRelative(0x80));
    messages.extend(can_id(emcy_id, node_id).map(|id| (id, emcy(device))));
    for pdo in device.pdos() {
        if let Some((id, message)) = pdo
            .cob_id()
            .and_then(|id| can_id(id, node_id))
            .zip(message(device, &pdo))
        {
            let cycle = if pdo.transmit {
                timer(pdo.communication.index, 5)
            } else {
                0
            };
            messages.entry(id).or_insert(Message { cycle, ..message });
        }
    }
    let text = text(&identifier(&device.info.name, LONGEST), &messages);
    let encoded = text.chars().map(|c| match u8::try_from(c) {
        Ok(byte) => vec![byte],
        Err(_) => deunicode::deunicode_char(c)
            .unwrap_or("?")
            .replace(['"', '\\'], "'")
            .into_bytes(),
    });
    encoded.flatten().collect()
}

/// The PDOs that have no message: those that are off, empty or too long, or whose CAN-ID an earlier one has.
pub(super) fn left_out(device: &Device, node_id: u8) -> Vec<String> {
    let mut taken = HashSet::new();
    let absent = device.pdos().filter(|pdo| {
        let id = pdo.cob_id().and_then(|id| can_id(id, node_id));
        !id.is_some_and(|id| message(device, pdo).is_some() && taken.insert(id))
    });
    absent.map(|pdo| pdo.name()).collect()
}

/// The identifier as a DBC writes it; `None` if the COB-ID is switched off.
fn can_id(cob_id: &Value, node_id: u8) -> Option<i128> {
    let word = cob_id.at_node(node_id).filter(|word| word & 1 << 31 == 0)?;
    Some(if word & 1 << 29 == 0 {
        word & 0x7FF
    } else {
        word & 0x1FFF_FFFF | EXTENDED
    })
}

fn plain(name: &str, start: u32, bits: u32) -> Signal {
    Signal {
        name: name.to_owned(),
        start,
        bits,
        limits: (0.0, f64::from(bits).exp2() - 1.0),
        ..Signal::default()
    }
}

fn heartbeat(cycle: i128) -> Message {
    let values = NMT_STATES
        .map(|(value, name)| (value, name.to_owned()))
        .into();
    let signals = vec![
        Signal {
            values,
            ..plain("NMT_state", 0, 7)
        },
        plain("Toggle", 7, 1),
    ];
    Message {
        name: "Heartbeat".to_owned(),
        bytes: 1,
        transmit: true,
        cycle,
        signals,
    }
}

fn emcy(device: &Device) -> Message {
    let own = &device.emergency;
    let mut codes = BTreeMap::new();
    for fault in device.faults.iter().rev() {
        codes.insert(
            fault.emcy.code,
            fault.name.rsplit('.').next().unwrap_or_default(),
        );
    }
    codes.extend([
        (own.rpdo_timeout.code, "RPDO timeout"),
        (own.heartbeat.code, "Heartbeat or life guard"),
        (own.bus_off.code, "Recovered from bus-off"),
    ]);
    codes.extend([(0x8210, "PDO too short"), (0, "No error")]);
    let values = codes
        .into_iter()
        .map(|(code, name)| (code.into(), name.to_owned()))
        .collect();
    let signals = vec![
        Signal {
            values,
            ..plain("Error_code", 0, 16)
        },
        plain("Error_register", 16, 8),
        plain("Error_info", 24, 16),
        plain("Error_data", 40, 24),
    ];
    Message {
        name: "EMCY".to_owned(),
        bytes: 8,
        transmit: true,
        cycle: 0,
        signals,
    }
}

fn message(device: &Device, pdo: &Pdo<'_>) -> Option<Message> {
    let (mut signals, mut start, mut names) = (Vec::new(), 0, HashSet::new());
    for mapped in &pdo.mapped {
        if let Some(entry) = device.entry(mapped.address).filter(|_| mapped.bits > 0) {
            let whole = signal(device, mapped.address, entry, mapped.bits);
            for part in fields(device, entry, &whole).unwrap_or_else(|| vec![whole]) {
                let start = start + part.start;
                let mut name = identifier(&part.name, LONGEST);
                if !names.insert(name.clone()) {
                    name = format!("{}_{start}", identifier(&part.name, LONGEST - 4));
                }
                signals.push(Signal {
                    name,
                    start,
                    ..part
                });
            }
        }
        start += u32::from(mapped.bits);
    }
    (1..=64).contains(&start).then(|| Message {
        name: pdo.name(),
        bytes: start.div_ceil(8),
        transmit: pdo.transmit,
        cycle: 0,
        signals,
    })
}

/// A signal for each field of a bit field, as far as the mapping reaches; `None` for any other entry.
fn fields(device: &Device, entry: &Entry, whole: &Signal) -> Option<Vec<Signal>> {
    let names = Some(&device.enums[entry.enumeration?]).filter(|names| names.bits)?;
    let field = |member: &Member| {
        let start = member.value.trailing_zeros();
        let bits = member
            .value
            .count_ones()
            .min(whole.bits.checked_sub(start)?);
        // A long name is cut in the entry's part, so that the fields stay apart.
        let room = LONGEST.saturating_sub(member.name.len() + 1).max(8);
        let name = format!("{}_{}", identifier(&entry.name, room), member.name);
        let comment = format!("{}: {} {}", whole.comment, member.name, member.description);
        (bits > 0).then(|| Signal {
            comment: comment.trim_end().to_owned(),
            ..plain(&name, start, bits)
        })
    };
    let fields: Vec<_> = names.members.iter().filter_map(field).collect();
    (!fields.is_empty()).then_some(fields)
}

fn signal(device: &Device, address: Address, entry: &Entry, bits: u8) -> Signal {
    let (scale, unit) = split_unit(&entry.unit);
    // A unit is that of one count, so the decimal digits are in it already.
    let digits = entry.digits.as_ref().filter(|_| entry.unit.is_empty());
    let digits =
        digits.and_then(|digits| device.evaluate_initial(digits, None)?.to_value()?.as_int());
    let stated = (scale > 0.0 && unit != entry.unit).then_some(scale);
    let factor = stated.or_else(|| {
        format!("1e-{}", digits.filter(|digits| (0..20).contains(digits))?)
            .parse()
            .ok()
    });
    let number = |limit: &Option<Value>, or: Option<i128>| match limit {
        Some(Value::Real(real)) => *real,
        limit => limit.as_ref().and_then(Value::as_int).or(or).unwrap_or(0) as f64,
    };
    let (min, max) = entry.data_type.range().unzip();
    let bounded = min.is_some() || entry.low.is_some() && entry.high.is_some();
    let names = entry
        .enumeration
        .map(|at| &device.enums[at])
        .filter(|names| !names.bits);
    Signal {
        name: entry.name.clone(),
        bits: bits.into(),
        signed: entry.data_type.is_signed() || entry.data_type.is_real(),
        real: matches!(
            (entry.data_type, bits),
            (DataType::F32, 32) | (DataType::F64, 64)
        ),
        factor,
        limits: if bounded {
            (number(&entry.low, min), number(&entry.high, max))
        } else {
            (0.0, 0.0)
        },
        unit: if stated.is_some() {
            unit.trim()
        } else {
            &entry.unit
        }
        .to_owned(),
        comment: format!("{address} {}", entry.name),
        values: names
            .iter()
            .flat_map(|names| &names.members)
            .map(|member| (member.value, member.name.clone()))
            .collect(),
        ..Signal::default()
    }
}

fn identifier(name: &str, longest: usize) -> String {
    let ascii = deunicode::deunicode(name);
    let words: Vec<_> = ascii
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect();
    let mut name = words.join("_");
    // Bare words in capitals, such as VERSION, are keywords.
    if !name.starts_with(char::is_alphabetic) || matches!(name.as_str(), "VERSION" | "FILTER") {
        name.insert_str(0, "N_");
    }
    name.truncate(longest);
    name
}

fn quoted(text: &str) -> String {
    format!(
        "\"{}\"",
        text.replace(['"', '\\'], "'")
            .replace(char::is_control, " ")
    )
}

/// A product of decimal fractions, without the error in its last digits.
fn rounded(number: f64) -> f64 {
    format!("{number:.14e}").parse().unwrap_or(number)
}

fn text(node: &str, messages: &BTreeMap<i128, Message>) -> String {
    let mut out = format!(
        "VERSION \"\"\n\nNS_ :\n\tCM_\n\tBA_DEF_\n\tBA_\n\tVAL_\n\tBA_DEF_DEF_\n\tSIG_VALTYPE_\n\nBS_:\n\nBU_: {node}\n"
    );
    let [mut comments, mut cycles, mut values, mut reals]: [String; 4] = Default::default();
    for (id, message) in messages {
        let (sender, receiver) = if message.transmit {
            (node, NOBODY)
        } else {
            (NOBODY, node)
        };
        out += &format!("\nBO_ {id} {}: {} {sender}\n", message.name, message.bytes);
        cycles.extend(
            (message.cycle > 0)
                .then(|| format!("BA_ \"GenMsgCycleTime\" BO_ {id} {};\n", message.cycle)),
        );
        for signal in &message.signals {
            let Signal {
                name, start, bits, ..
            } = signal;
            let (factor, sign) = (
                signal.factor.unwrap_or(1.0),
                if signal.signed { '-' } else { '+' },
            );
            let [low, high] =
                [signal.limits.0, signal.limits.1].map(|limit| rounded(limit * factor));
            out += &format!(
                " SG_ {name} : {start}|{bits}@1{sign} ({factor},0) [{low}|{high}] {} {receiver}\n",
                quoted(&signal.unit)
            );
            comments.extend(
                (!signal.comment.is_empty())
                    .then(|| format!("CM_ SG_ {id} {name} {};\n", quoted(&signal.comment))),
            );
            let table: String = signal
                .values
                .iter()
                .map(|(value, text)| format!("{value} {} ", quoted(text)))
                .collect();
            values.extend((!table.is_empty()).then(|| format!("VAL_ {id} {name} {table};\n")));
            reals.extend(
                signal
                    .real
                    .then(|| format!("SIG_VALTYPE_ {id} {name} : {};\n", bits / 32)),
            );
        }
    }
    let attribute =
        "BA_DEF_ BO_ \"GenMsgCycleTime\" INT 0 65535;\nBA_DEF_DEF_ \"GenMsgCycleTime\" 0;\n";
    [&out, "\n", &comments, attribute, &cycles, &values, &reals]
        .concat()
        .replace('\n', "\r\n")
}
