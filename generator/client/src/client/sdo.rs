//! Reads and writes entries.

use super::Client;
use crate::protocol::sdo::{Outcome, Transfer};
use crate::{Bus, Error, SdoError};
use od_runtime::remote::Master;
use od_runtime::{Abort, Address, DataType, NodeId};

/// The most bytes that are taken of a number, a string and a domain. They end the transfer of a node that never would.
const NUMBER: usize = 8;
const STRING: usize = 64 << 10;
const DOMAIN: usize = 16 << 20;
/// From this length on, a block transfer takes fewer frames than segments do.
const WORTH_BLOCKS: usize = 29;
/// How many times the usual time-out a node gets to write its flash.
pub(super) const SAVING: u32 = 5;

/// A transfer that has failed, and whether the server had not yet answered its first request.
type Failure = (Error, bool);

impl<B: Bus> Client<B> {
    /// The bytes of an entry as the node sends them, up to 64 KiB.
    pub fn upload(&mut self, node: NodeId, address: Address) -> Result<Vec<u8>, Error> {
        self.read(node, address, DataType::OctetString)
    }

    /// The bytes of an entry of a known type. A number has exactly the size of its type, and a text ends before
    /// its first NUL. A domain may have 16 MiB, and comes in blocks if the node has them.
    pub fn read(
        &mut self,
        node: NodeId,
        address: Address,
        data_type: DataType,
    ) -> Result<Vec<u8>, Error> {
        let transfer = self.fetch(node, address, data_type)?;
        let is_padded = transfer.is_padded();
        fit(transfer.into_data(), data_type, is_padded).map_err(failure(node, address))
    }

    fn fetch(
        &mut self,
        node: NodeId,
        address: Address,
        data_type: DataType,
    ) -> Result<Transfer, Error> {
        let limit = match (data_type, data_type.size()) {
            (DataType::Domain, _) => DOMAIN,
            (_, None) => STRING,
            (_, Some(_)) => NUMBER,
        };
        let in_blocks =
            (data_type == DataType::Domain).then(|| Transfer::block_upload(node, address, limit));
        self.transfer(
            node,
            address,
            in_blocks,
            Transfer::upload(node, address, limit),
        )
    }

    /// Writes an entry. A long value goes in blocks if the node has them, and otherwise in segments.
    pub fn download(&mut self, node: NodeId, address: Address, data: &[u8]) -> Result<(), Error> {
        let in_blocks =
            (data.len() >= WORTH_BLOCKS).then(|| Transfer::block_download(node, address, data));
        self.transfer(
            node,
            address,
            in_blocks,
            Transfer::download(node, address, data),
        )?;
        Ok(())
    }

    /// Makes the transfer in blocks if there is one, and the ordinary one if the node does not take that up.
    fn transfer(
        &mut self,
        node: NodeId,
        address: Address,
        in_blocks: Option<Transfer>,
        ordinary: Transfer,
    ) -> Result<Transfer, Error> {
        let in_blocks = in_blocks.filter(|_| !self.without_blocks.contains(&node.get()));
        let is_fallback = match in_blocks.map(|transfer| self.run(node, address, transfer)) {
            Some(Ok(done)) => return Ok(done),
            // Servers without blocks refuse them with all sorts of codes, or stay silent.
            Some(Err((Error::Sdo { .. }, true))) => true,
            Some(Err((error, _))) => return Err(error),
            None => false,
        };
        let done = self
            .run(node, address, ordinary)
            .map_err(|(error, _)| error)?;
        if is_fallback {
            self.without_blocks.insert(node.get());
        }
        Ok(done)
    }

    fn run(
        &mut self,
        node: NodeId,
        address: Address,
        mut transfer: Transfer,
    ) -> Result<Transfer, Failure> {
        let mut is_starting = true;
        let outcome = self.exchange(node, address, &mut transfer, &mut is_starting);
        // The last frame is the end of a block upload, or an abort.
        let flushed = self.flush(&mut transfer);
        outcome.and(flushed).map_err(|error| (error, is_starting))?;
        Ok(transfer)
    }

    fn exchange(
        &mut self,
        node: NodeId,
        address: Address,
        transfer: &mut Transfer,
        is_starting: &mut bool,
    ) -> Result<(), Error> {
        let failure = failure(node, address);
        let is_download = transfer.progress().1.is_some();
        let timeout = match address.index {
            0x1010 | 0x1011 if is_download => self.timeout * SAVING,
            _ => self.timeout,
        };
        self.catch_up()?;
        loop {
            self.flush(transfer)?;
            let mut has_strays = false;
            let answer = self.wait_for(timeout, |frame| match transfer.receive(frame) {
                Ok(Outcome::Unrelated) => None,
                Ok(Outcome::Stray) => {
                    has_strays = true;
                    None
                }
                outcome => Some(outcome),
            })?;
            let Some(outcome) = answer else {
                transfer.abort(Abort::TIMEOUT);
                return Err(failure(match has_strays {
                    true => SdoError::Garbled("it is about another entry"),
                    false => SdoError::Timeout(timeout),
                }));
            };
            if outcome.map_err(failure)? == Outcome::Done {
                return Ok(());
            }
            *is_starting = false;
            let (done, total) = transfer.progress();
            (self.progress)(done, total);
        }
    }

    fn flush(&mut self, transfer: &mut Transfer) -> Result<(), Error> {
        std::iter::from_fn(|| transfer.next_frame()).try_for_each(|frame| self.send(&frame))
    }
}

impl<B: Bus> Master for Client<B> {
    type Error = Error;

    /// A number comes with the length that the node has stated, so that `Remote` notices an entry of another type.
    fn read(
        &mut self,
        node: NodeId,
        address: Address,
        data_type: DataType,
    ) -> Result<Vec<u8>, Error> {
        let transfer = self.fetch(node, address, data_type)?;
        let (is_padded, data) = (transfer.is_padded(), transfer.into_data());
        match data_type.size() {
            Some(_) if !is_padded => Ok(data),
            _ => fit(data, data_type, is_padded).map_err(failure(node, address)),
        }
    }

    fn write(&mut self, node: NodeId, address: Address, data: &[u8]) -> Result<(), Error> {
        self.download(node, address, data)
    }
}

fn failure(node: NodeId, address: Address) -> impl Fn(SdoError) -> Error + Copy {
    move |cause| Error::Sdo {
        node,
        address,
        cause,
    }
}

/// Brings the bytes from a node to the form of their type.
fn fit(mut data: Vec<u8>, data_type: DataType, is_padded: bool) -> Result<Vec<u8>, SdoError> {
    let wrong = SdoError::Length {
        data_type,
        bytes: data.len(),
    };
    let end = match (data_type, data_type.size()) {
        (DataType::VisibleString, _) => data.iter().position(|byte| *byte == 0),
        (DataType::UnicodeString, _) if !data.len().is_multiple_of(2) => return Err(wrong),
        (DataType::UnicodeString, _) => data
            .chunks(2)
            .position(|unit| unit == [0, 0])
            .map(|at| 2 * at),
        (_, None) => None,
        (_, Some(size)) => {
            let (number, rest) = data.split_at_checked(size).ok_or(wrong)?;
            // Some nodes send four bytes for every number. That does no harm as long as the value stays the same.
            let is_negative = data_type.is_signed() && number[size - 1] >= 0x80;
            let is_filled = |filler: u8| rest.iter().all(|byte| *byte == filler);
            let is_same = !data_type.is_real() && (is_filled(0) || is_negative && is_filled(0xFF));
            if !(rest.is_empty() || is_padded || is_same) {
                return Err(wrong);
            }
            Some(size)
        }
    };
    data.truncate(end.unwrap_or(data.len()));
    Ok(data)
}
