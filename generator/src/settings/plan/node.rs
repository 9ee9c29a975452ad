//! The real node that writes are tried on.

use super::Job;
use crate::settings::set_unchecked;
use od_lower::{Lowered, OwnedDictionary};
use od_model::{Address, DataType, Device, Expr, Outcome, Value};
use od_runtime::testing::{Bench, MemoryFlash};
use od_runtime::{Abort, Config, NmtCommand, NmtState, NodeId, access};

/// As much as `--flash` has, so that no save fails for want of room.
const FLASH: usize = 2 << 20;

pub(super) struct Node<'a> {
    device: &'a Device,
    bench: Bench<OwnedDictionary>,
}

impl<'a> Node<'a> {
    /// A node with the job's start values. It is Pre-operational, as a master configures it.
    pub(super) fn new(job: &Job<'a>, lowered: &Lowered) -> Self {
        let mut config = Config::default();
        config.node_ids[0] = NodeId::new(job.node_id);
        let bench = Bench::with_board(lowered.dictionary(), (), MemoryFlash::blank(FLASH), config);
        let mut node = Self {
            device: job.device,
            bench,
        };
        node.bench.nmt(NmtCommand::EnterPreOperational);
        for (address, (value, _)) in job.start.into_iter().flatten() {
            if let Some(entry) = job.device.entry(*address) {
                node.force(*address, &value.to_wire(entry.data_type, job.node_id));
            }
        }
        node
    }

    /// An SDO download.
    pub(super) fn write(&mut self, address: Address, data: &[u8]) -> Result<(), Abort> {
        let outcome = self.bench.download(address.index, address.sub, data);
        self.bench.take_frames();
        self.bench.take_events();
        outcome
    }

    /// Gives an entry a value without any check or rule, to go back to an earlier state.
    pub(super) fn force(&mut self, address: Address, data: &[u8]) {
        let (Some(entry), Some(id)) = (
            self.device.entry(address),
            access::find(self.bench.od(), address),
        ) else {
            return;
        };
        set_unchecked(self.bench.od_mut(), id, entry.data_type, data);
        if address.index < 0x2000 {
            // The services read their parameters again.
            self.bench.wait(0);
        }
    }

    /// The bytes of any entry, also a hidden or write-only one.
    pub(super) fn get(&self, address: Address) -> &[u8] {
        let od = self.bench.od();
        access::find(od, address).map_or(&[], |id| access::get_bytes(od, id))
    }

    /// An entry of up to 32 bits.
    pub(super) fn word(&self, address: Address) -> u32 {
        access::decode(self.get(address))
    }

    pub(super) fn value(&self, address: Address) -> Option<Value> {
        number(self.device.entry(address)?.data_type, self.get(address))
    }

    /// The result of an expression now, but with what `assumed` says of its parts.
    pub(super) fn evaluate(
        &self,
        expr: &Expr,
        assumed: &dyn Fn(&Expr) -> Option<Outcome>,
    ) -> Option<Outcome> {
        self.device.evaluate(expr, &|part| {
            assumed(part).or_else(|| match part {
                Expr::Entry(address) => Outcome::of(&self.value(*address)?),
                Expr::NmtState => Some(Outcome::Int(NmtState::PreOperational as i64)),
                _ => None,
            })
        })
    }
}

/// The number in bytes from the bus.
pub(crate) fn number(data_type: DataType, data: &[u8]) -> Option<Value> {
    data_type.size()?;
    Some(match data_type {
        // By way of its shortest spelling, so that 0.1 stays 0.1.
        DataType::F32 => Value::Real(access::decode::<f32>(data).to_string().parse().ok()?),
        DataType::F64 => Value::Real(access::decode(data)),
        signed if signed.is_signed() => Value::Int(access::decode::<i64>(data).into()),
        _ => Value::Int(access::decode::<u64>(data).into()),
    })
}
