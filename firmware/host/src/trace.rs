//! `--trace`: a line for each frame, saying what it means to this node.

use crate::names::Names;
use od_runtime::{Abort, Address, Dictionary, Frame, NmtCommand, Port, access};
use std::io::Write;
use std::time::Duration;

const LAST_SEGMENT: u8 = 0x80;

pub struct Trace {
    names: Names,
    out: Box<dyn Write>,
    /// For each port and direction, whether SDO frames are the segments of a block, which have no command.
    in_block: [[bool; 2]; 2],
}

/// The communication objects of one port.
struct Parameters<'a, D>(&'a D, Port);

impl<D: Dictionary> Parameters<'_, D> {
    fn get(&self, index: u16, sub: u8) -> Option<u32> {
        access::get_on_port(self.0, self.1, Address::new(index, sub)).map(access::decode)
    }

    /// Whether the COB-ID in an entry is that of a frame.
    fn names(&self, index: u16, sub: u8, frame: &Frame) -> bool {
        let key = frame.id() | u32::from(frame.is_extended()) << 29;
        self.get(index, sub)
            .is_some_and(|cob_id| cob_id & !(1 << 30) == key)
    }
}

impl Trace {
    pub fn new(names: Names, out: impl Write + 'static) -> Self {
        Self {
            names,
            out: Box::new(out),
            in_block: Default::default(),
        }
    }

    pub fn print(
        &mut self,
        at: Duration,
        od: &impl Dictionary,
        port: Port,
        frame: &Frame,
        sent: bool,
    ) {
        let meaning = self.meaning(&Parameters(od, port), frame, sent);
        let (seconds, port) = (at.as_secs_f64(), port as u8 + 1);
        let (direction, frame) = (if sent { "tx" } else { "rx" }, frame.to_string());
        let line = format!("{seconds:9.3} {direction}{port} {frame:20} {meaning}");
        _ = writeln!(self.out, "{}", line.trim_end());
    }

    fn meaning(
        &mut self,
        od: &Parameters<'_, impl Dictionary>,
        frame: &Frame,
        sent: bool,
    ) -> String {
        if let Some(pdo) = self.pdo(od, frame, sent != frame.is_remote()) {
            return pdo;
        }
        let own = frame.id() & 0x7F == access::node_id(od.0, od.1).get().into();
        let (id, node) = (frame.id(), frame.id() & 0x7F);
        match (id, frame.data()) {
            _ if od.names(0x1005, 0, frame) => "SYNC".to_owned(),
            _ if frame.is_extended() => String::new(),
            (0x000, &[command, target, ..]) => match NmtCommand::from_code(command) {
                Some(command) if target == 0 => format!("NMT {command:?}, all nodes"),
                Some(command) => format!("NMT {command:?}, node {target}"),
                None => "NMT, unknown command".to_owned(),
            },
            (0x080, _) => "SYNC".to_owned(),
            (0x081..=0x0FF, &[low, high, register, ..]) => {
                format!("EMCY {high:02X}{low:02X}h, register {register:02X}h, node {node}")
            }
            (0x100, _) => "TIME".to_owned(),
            (0x581..=0x67F, data @ [_, _, _, _, _, _, _, _]) if own => {
                format!("SDO {}", self.sdo(od.1, data, sent))
            }
            (0x701..=0x77F, []) => format!("guarding request, node {node}"),
            (0x701..=0x77F, [state]) => match state & 0x7F {
                0x00 => format!("boot-up, node {node}"),
                0x04 => format!("Stopped, node {node}"),
                0x05 => format!("Operational, node {node}"),
                _ => format!("Pre-operational, node {node}"),
            },
            (0x7E4 | 0x7E5, [command, ..]) => format!("LSS {}", lss(*command)),
            _ => String::new(),
        }
    }

    fn pdo(
        &self,
        od: &Parameters<'_, impl Dictionary>,
        frame: &Frame,
        tpdo: bool,
    ) -> Option<String> {
        let (letter, first) = if tpdo { ('T', 0x1800) } else { ('R', 0x1400) };
        let index = (first..first + 0x200).find(|&index| od.names(index, 1, frame))?;
        let mut data = u128::from(access::decode::<u64>(frame.data()));
        let mut left = frame.data().len() * 8;
        let mut values = Vec::new();
        for sub in 1..=od.get(index + 0x200, 0).unwrap_or(0) as u8 {
            let [bits, sub, low, high] = od.get(index + 0x200, sub).unwrap_or(0).to_le_bytes();
            let Some(rest) = left.checked_sub(bits.into()) else {
                break;
            };
            let address = Address::new(u16::from_le_bytes([low, high]), sub);
            let value = (data & ((1 << bits) - 1)).to_le_bytes();
            if address.index >= 0x1000 {
                values.push(
                    self.names
                        .assignment(address, &value[..bits.div_ceil(8).into()]),
                );
            }
            (data, left) = (data >> bits, rest);
        }
        Some(format!(
            "{letter}PDO{} {}",
            index - first + 1,
            values.join(", ")
        ))
    }

    fn sdo(&mut self, port: Port, data: &[u8], sent: bool) -> String {
        let (command, in_block) = (data[0], &mut self.in_block[port as usize]);
        if in_block[usize::from(sent)] && command != LAST_SEGMENT {
            in_block[usize::from(sent)] = command & LAST_SEGMENT == 0;
            return format!("block segment {}", command & !LAST_SEGMENT);
        }
        let address = Address::new(u16::from_le_bytes([data[1], data[2]]), data[3]);
        let label = self.names.label(address);
        let value = || match command & 0x02 {
            0 => format!("{label}, in segments"),
            _ => self
                .names
                .assignment(address, &data[4..8 - usize::from(command >> 2 & 3)]),
        };
        match (sent, command >> 5, command & 0x03) {
            (_, 4, _) => {
                *in_block = [false; 2];
                format!("abort {label}: {}", Abort::new(access::decode(&data[4..])))
            }
            (false, 1, _) => format!("write {}", value()),
            (false, 2, _) => format!("read {label}"),
            (true, 2, _) => format!("value {}", value()),
            (true, 3, _) => format!("wrote {label}"),
            (false, 6, 0 | 2) => format!("block write {label}"),
            (false, 5, 0) => format!("block read {label}"),
            (true, 5, 0) | (false, 5, 3) => {
                in_block[usize::from(!sent)] = true;
                "ready for a block".to_owned()
            }
            (_, 5, 2) => format!("block confirmed to segment {}", data[1]),
            (true, 6, 0 | 2) => format!("block of {label}"),
            (_, 5 | 6, _) => "block end".to_owned(),
            (_, 7, _) => "unknown command".to_owned(),
            _ => "segment".to_owned(),
        }
    }
}

fn lss(command: u8) -> &'static str {
    match command {
        0x04 => "switch all",
        0x11 => "configure node-ID",
        0x13 => "configure bit timing",
        0x15 => "activate bit timing",
        0x17 => "store",
        0x40..=0x44 => "switch one",
        0x46..=0x50 => "identify",
        0x51 => "fastscan",
        0x5A..=0x5E => "inquire",
        _ => "unknown command",
    }
}
