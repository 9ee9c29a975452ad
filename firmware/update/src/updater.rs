//! The states of a program download, from the stop to the confirmation.

use crate::{Header, Key, Refusal, Target};
use hmac_sha256::Hash as Sha256;
use od_runtime::program::{Awaits, Program, Status, control};
use od_runtime::{Abort, NodeId};

/// Writes start and end at multiples of this, which is the widest word of any supported flash.
const UNIT: usize = 32;
/// It holds a whole SDO block of 889 bytes, beside what was too short to write after the last block.
const BUFFER: usize = 29 * UNIT;

/// A store has not done what it was asked to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StoreFailed;

/// Where a node keeps a new program, and how it comes to run it.
pub trait Store {
    /// What an image must be built for.
    fn target(&self) -> Target;

    /// The most bytes that a program can have.
    fn capacity(&self) -> u32;

    /// The ID of the firmware that runs.
    fn running_id(&self) -> u32;

    /// Whether that firmware has yet to be confirmed.
    fn is_on_trial(&mut self) -> bool;

    /// Makes one part of the slot blank, and returns the offset of the next. `node_ids` lets a chip that erases
    /// for longer than a master waits go on answering.
    fn clear(&mut self, offset: u32, node_ids: [NodeId; 2]) -> Result<u32, StoreFailed>;

    /// Writes the next part of a program, and makes sure that it has arrived.
    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), StoreFailed>;

    /// Has the next restart run the program that was written, on trial.
    fn schedule(&mut self, header: &Header) -> Result<(), StoreFailed>;

    /// Ends the trial, and keeps the firmware that runs.
    fn confirm(&mut self) -> Result<(), StoreFailed>;

    /// Resets the chip.
    fn restart(&mut self);
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Phase {
    Running,
    OnTrial,
    Stopped,
    /// The slot is blank below this offset.
    Clearing(u32),
    Cleared,
    Receiving,
    /// The slot holds an image that has passed every check.
    Loaded,
    Restarting,
}

/// Takes new firmware from a master, and checks it.
pub struct Updater<S> {
    store: S,
    key: Option<Key>,
    phase: Phase,
    refusal: Option<Refusal>,
    product: [u32; 2],
    /// The header of the present download, once it has come and passed its checks.
    header: Option<Header>,
    /// The bytes of the program that are in the slot, and their hash so far.
    written: u32,
    hash: Sha256,
    /// The bytes that wait in the buffer.
    held: usize,
    buffer: [u8; BUFFER],
}

impl<S: Store> Updater<S> {
    /// With a key, it takes only images that are signed with the private half of that key.
    #[inline(always)]
    pub fn new(store: S, key: Option<&[u8; 32]>) -> Self {
        Self {
            store,
            key: key.map(Key::new),
            phase: Phase::Running,
            refusal: None,
            product: [0; 2],
            header: None,
            written: 0,
            hash: Sha256::new(),
            held: 0,
            buffer: [0; BUFFER],
        }
    }

    /// Runs a step of the download. After a refusal the program is stopped, and the slot needs clearing.
    fn step(&mut self, step: impl FnOnce(&mut Self) -> Result<(), Refusal>) -> Result<(), Abort> {
        // An earlier step has failed, or another port's master has stopped or cleared the program meanwhile.
        if self.phase != Phase::Receiving {
            return Err(self.refusal.map_or(Abort::DEVICE_STATE, Refusal::abort));
        }
        step(self).map_err(|refusal| self.refuse(refusal))
    }

    fn refuse(&mut self, refusal: Refusal) -> Abort {
        (self.phase, self.refusal) = (Phase::Stopped, Some(refusal));
        refusal.abort()
    }

    fn take(&mut self, byte: u8) -> Result<(), Refusal> {
        if self.held == BUFFER {
            self.flush()?;
        }
        self.buffer[self.held] = byte;
        self.held += 1;
        match &self.header {
            None if self.held == Header::SIZE => self.take_header(),
            Some(header) if self.written + self.held as u32 > header.length => {
                Err(Refusal::Damaged)
            }
            _ => Ok(()),
        }
    }

    /// Refuses an image as early as its header allows, so that the master need not send the rest.
    fn take_header(&mut self) -> Result<(), Refusal> {
        let header = Header::parse(&self.buffer)?;
        if header.product != self.product {
            Err(Refusal::OtherProduct)
        } else if header.target != self.store.target() {
            Err(Refusal::OtherBoard)
        } else if header.length > self.store.capacity() {
            Err(Refusal::TooLarge)
        } else if self.key.is_some_and(|key| key.public != header.signer) {
            Err(Refusal::Signature)
        } else {
            (self.header, self.held) = (Some(header), 0);
            Ok(())
        }
    }

    /// Writes all whole units of the buffer, or all of it if the program ends there.
    fn flush(&mut self) -> Result<(), Refusal> {
        let Some(header) = &self.header else {
            return Ok(());
        };
        let count = match self.written + self.held as u32 == header.length {
            true => self.held,
            false => self.held - self.held % UNIT,
        };
        if count == 0 {
            return Ok(());
        }
        let padded = count.next_multiple_of(UNIT);
        self.buffer[count..padded].fill(0xFF);
        (self.store.write(self.written, &self.buffer[..padded])).map_err(|_| Refusal::Flash)?;
        self.hash.update(&self.buffer[..count]);
        // `copy_within` would link a routine of 1.3 KB.
        (count..self.held).for_each(|at| self.buffer[at - count] = self.buffer[at]);
        self.written += count as u32;
        self.held -= count;
        Ok(())
    }

    fn verify(&mut self) -> Result<(), Refusal> {
        self.flush()?;
        let Some(header) = &self.header else {
            return Header::parse(&self.buffer[..self.held]).map(drop);
        };
        if self.written != header.length || self.hash.finalize() != header.digest {
            return Err(Refusal::Damaged);
        }
        if self.key.is_some_and(|key| !(key.verify)(header)) {
            return Err(Refusal::Signature);
        }
        self.phase = Phase::Loaded;
        Ok(())
    }

    fn schedule(&mut self) -> Result<Phase, Abort> {
        match self.header.map(|header| self.store.schedule(&header)) {
            Some(Ok(())) => Ok(Phase::Restarting),
            _ => Err(self.refuse(Refusal::Flash)),
        }
    }
}

impl<S: Store> Program for Updater<S> {
    fn status(&self) -> Status {
        let (control, awaits) = match self.phase {
            Phase::Running => (control::START, Awaits::Command),
            Phase::OnTrial => (control::CONFIRM, Awaits::Command),
            Phase::Stopped | Phase::Loaded => (control::STOP, Awaits::Command),
            Phase::Clearing(_) => (control::CLEAR, Awaits::Work),
            Phase::Cleared => (control::CLEAR, Awaits::Command),
            Phase::Receiving => (control::CLEAR, Awaits::Data),
            Phase::Restarting => (control::STOP, Awaits::Restart),
        };
        let id = match (self.phase, &self.header) {
            (Phase::Loaded | Phase::Restarting, Some(header)) => header.id,
            _ => self.store.running_id(),
        };
        let flash = match awaits {
            Awaits::Work | Awaits::Data => Refusal::BUSY,
            _ => self.refusal.map_or(0, Refusal::status),
        };
        Status {
            control,
            awaits,
            id,
            flash,
        }
    }

    fn reset(&mut self) {
        self.refusal = None;
        self.phase = match self.store.is_on_trial() {
            true => Phase::OnTrial,
            false => Phase::Running,
        };
    }

    fn command(&mut self, code: u8, product: [u32; 2]) -> Result<(), Abort> {
        use control::{CLEAR, CONFIRM, START, STOP};

        self.product = product;
        self.phase = match (code, self.phase) {
            (CONFIRM, Phase::OnTrial) => {
                self.store.confirm().map_err(|_| Abort::HARDWARE)?;
                Phase::Running
            }
            // A master repeats a command whose confirmation it has missed.
            (START | CONFIRM, Phase::Running)
            | (START, Phase::OnTrial | Phase::Restarting)
            | (STOP, Phase::Loaded) => self.phase,
            // During a trial the slot holds the old firmware, which must stay until the new one is confirmed.
            (STOP | CLEAR, Phase::OnTrial | Phase::Restarting)
            | (CLEAR, Phase::Running)
            | (CONFIRM, _) => return Err(Abort::DEVICE_STATE),
            (STOP, _) => Phase::Stopped,
            (CLEAR, _) => {
                self.refusal = None;
                Phase::Clearing(0)
            }
            (START, Phase::Loaded) => self.schedule()?,
            // Without a new image, the old program is still whole.
            (START, _) => {
                self.refusal = None;
                Phase::Running
            }
            _ => return Err(Abort::INVALID_VALUE),
        };
        Ok(())
    }

    fn begin(&mut self, size: Option<u32>) -> Result<(), Abort> {
        match self.phase {
            Phase::Cleared => {}
            // A master that tries again in another way must still find the first reason.
            Phase::Stopped if self.refusal.is_some() => return Err(Abort::DEVICE_STATE),
            Phase::Stopped | Phase::Loaded => return Err(self.refuse(Refusal::NotCleared)),
            _ => return Err(Abort::DEVICE_STATE),
        }
        if size.is_some_and(|size| size.saturating_sub(Header::SIZE as u32) > self.store.capacity())
        {
            return Err(self.refuse(Refusal::TooLarge));
        }
        (self.phase, self.header, self.written, self.held) = (Phase::Receiving, None, 0, 0);
        self.hash = Sha256::new();
        Ok(())
    }

    fn write(&mut self, data: &[u8]) -> Result<(), Abort> {
        self.step(|updater| data.iter().try_for_each(|byte| updater.take(*byte)))
    }

    fn pause(&mut self) -> Result<(), Abort> {
        self.step(Self::flush)
    }

    fn finish(&mut self) -> Result<(), Abort> {
        self.step(Self::verify)
    }

    fn abandon(&mut self) {
        self.refuse(Refusal::Damaged);
    }

    fn work(&mut self, node_ids: [NodeId; 2]) {
        if let Phase::Clearing(offset) = self.phase {
            match self.store.clear(offset, node_ids) {
                Ok(next) if next < self.store.capacity() => self.phase = Phase::Clearing(next),
                Ok(_) => self.phase = Phase::Cleared,
                Err(StoreFailed) => _ = self.refuse(Refusal::Flash),
            }
        }
    }

    fn restart(&mut self) {
        self.store.restart();
    }
}
