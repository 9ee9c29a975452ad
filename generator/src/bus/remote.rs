//! A live node, together with its dictionary.

use super::terminal::Progress;
use super::{Res, explain, text};
use od_client::{Client, Error, NodeId};
use od_model::{Address, DataType, Device, Expr, Outcome, Value};
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

/// The bytes of some of a node's entries.
pub(super) type State = BTreeMap<Address, Vec<u8>>;

/// A live node, together with its dictionary.
pub(crate) struct Remote<'a> {
    pub(super) device: &'a Device,
    pub(super) node: NodeId,
    /// It is in a cell because an expression reads its operands while it is evaluated.
    pub(super) client: RefCell<Client>,
}

impl<'a> Remote<'a> {
    pub(crate) fn new(device: &'a Device, node: NodeId, client: Client) -> Self {
        Self {
            device,
            node,
            client: client.into(),
        }
    }

    /// The bytes of an entry, which the dictionary need not have.
    pub(super) fn read_as(&self, address: Address, data_type: DataType) -> Result<Vec<u8>, Error> {
        self.client.borrow_mut().read(self.node, address, data_type)
    }

    pub(super) fn read(&self, address: Address) -> Result<Vec<u8>, Error> {
        let entry = self.device.entry(address);
        self.read_as(
            address,
            entry.map_or(DataType::OctetString, |entry| entry.data_type),
        )
    }

    pub(super) fn write(&self, address: Address, data: &[u8]) -> Result<(), Error> {
        self.client.borrow_mut().download(self.node, address, data)
    }

    /// Reads many entries, and shows its progress. One that the node refuses is left out, and `refused` hears of it.
    pub(super) fn read_all(
        &self,
        what: &str,
        addresses: &BTreeSet<Address>,
        mut refused: impl FnMut(Address, &Error),
    ) -> Res<State> {
        let mut state = State::new();
        for (done, &address) in addresses.iter().enumerate() {
            Progress::name(what);
            Progress::count(done, Some(addresses.len()));
            Progress::name(format!("{what}, bytes of {address}"));
            match self.read(address) {
                Ok(data) => _ = state.insert(address, data),
                Err(error) if explain::concerns_one_entry(&error) => refused(address, &error),
                Err(error) => return Err(explain::reading(self, address, &error).into()),
            }
        }
        Ok(state)
    }

    /// The value in bytes of an entry that the dictionary has.
    pub(super) fn value(&self, address: Address, data: &[u8]) -> Option<Value> {
        Some(text::decode(self.device.entry(address)?.data_type, data))
    }

    /// What an expression gives with the node's present values; `None` if the node does not tell one of them.
    pub(super) fn evaluate(&self, expr: &Expr, written: Option<Outcome>) -> Option<Outcome> {
        let known = RefCell::new(BTreeMap::new());
        let operand = |address: Address| {
            self.device
                .object(address.index)
                .filter(|object| !object.hidden)?;
            Outcome::of(&self.value(address, &self.read(address).ok()?)?)
        };
        self.device.evaluate(expr, &|part| match *part {
            Expr::Entry(address) => *known
                .borrow_mut()
                .entry(address)
                .or_insert_with(|| operand(address)),
            Expr::Written => written,
            _ => None,
        })
    }
}
