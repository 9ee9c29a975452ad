//! The bench's SDO client: expedited and segmented transfers, frame by frame.

use super::Bench;
use crate::access::{self, Scalar};
use crate::block::Blocks;
use crate::{Abort, Application, Dictionary, Frame, bytes};
use alloc::vec::Vec;

impl<D: Dictionary, B: Blocks, A: Application<D>> Bench<D, B, A> {
    /// Uploads a number. An entry of another size gives [`Abort::TOO_LONG`] or [`Abort::TOO_SHORT`].
    pub fn read<T: Scalar>(&mut self, index: u16, sub: u8) -> Result<T, Abort> {
        let value = self.upload(index, sub)?;
        match value.len().cmp(&size_of::<T>()) {
            core::cmp::Ordering::Less => Err(Abort::TOO_SHORT),
            core::cmp::Ordering::Equal => Ok(access::decode(&value)),
            core::cmp::Ordering::Greater => Err(Abort::TOO_LONG),
        }
    }

    /// Downloads a number, in the size of its type.
    pub fn write<T: Scalar>(&mut self, index: u16, sub: u8, value: T) -> Result<(), Abort> {
        self.download(index, sub, &access::encode(value)[..size_of::<T>()])
    }

    /// Uploads any entry. A node that does not answer gives [`Abort::TIMEOUT`].
    pub fn upload(&mut self, index: u16, sub: u8) -> Result<Vec<u8>, Abort> {
        let reply = self.request(0x40, &initiation(index, sub, &[]))?;
        if reply[0] & 0x02 != 0 {
            return Ok(reply[4..8 - usize::from(reply[0] >> 2 & 3)].to_vec());
        }
        let (mut value, mut toggle) = (Vec::new(), 0);
        loop {
            let segment = self.request(0x60 | toggle, &[])?;
            value.extend(&segment[1..8 - usize::from(segment[0] >> 1 & 7)]);
            if segment[0] & 0x01 != 0 {
                return Ok(value);
            }
            toggle ^= 0x10;
        }
    }

    /// Downloads to any entry. A node that does not answer gives [`Abort::TIMEOUT`].
    pub fn download(&mut self, index: u16, sub: u8, value: &[u8]) -> Result<(), Abort> {
        if let 1..=4 = value.len() {
            let command = 0x23 | (4 - value.len() as u8) << 2;
            return self
                .request(command, &initiation(index, sub, value))
                .map(drop);
        }
        let size = (value.len() as u32).to_le_bytes();
        self.request(0x21, &initiation(index, sub, &size))?;
        let (mut rest, mut toggle) = (value, 0);
        loop {
            let segment;
            (segment, rest) = rest.split_at(rest.len().min(7));
            let unused = 7 - segment.len() as u8;
            self.request(toggle | unused << 1 | u8::from(rest.is_empty()), segment)?;
            if rest.is_empty() {
                return Ok(());
            }
            toggle ^= 0x10;
        }
    }

    fn request(&mut self, command: u8, rest: &[u8]) -> Result<[u8; 8], Abort> {
        let mut request = [command, 0, 0, 0, 0, 0, 0, 0];
        request[1..=rest.len()].copy_from_slice(rest);
        let (node_id, earlier) = (u32::from(self.node_id()), self.frames().len());
        self.send(Frame::with_data(0x600 + node_id, 8, bytes::Data(request)));
        let frames = &mut self.frames[self.port as usize];
        let at = frames[earlier..]
            .iter()
            .position(|frame| frame.key == 0x580 + node_id);
        let reply = frames.remove(earlier + at.ok_or(Abort::TIMEOUT)?).data.0;
        match reply[0] {
            0x80 => Err(Abort::new(bytes::word(&reply[4..]))),
            _ => Ok(reply),
        }
    }
}

fn initiation(index: u16, sub: u8, data: &[u8]) -> Vec<u8> {
    [&index.to_le_bytes()[..], &[sub], data].concat()
}
