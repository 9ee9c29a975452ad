//! Expedited and segmented transfers.

use super::{Breach, Phase, Reply, Transfer};
use od_runtime::{Abort, Address, NodeId};

/// Bits of a first request or answer.
const EXPEDITED: u8 = 0x02;
const SIZED: u8 = 0x01;
/// Bits of a segment.
const TOGGLE: u8 = 0x10;
const LAST: u8 = 0x01;

impl Transfer {
    /// Reads an entry of at most `limit` bytes.
    pub fn upload(node: NodeId, address: Address, limit: usize) -> Self {
        let mut transfer = Self::new(node, address, Phase::UploadStart, Vec::new(), limit.max(4));
        transfer.request(0x40, 0);
        transfer
    }

    /// Writes an entry: in one frame if it has one to four bytes, and else in segments.
    pub fn download(node: NodeId, address: Address, data: &[u8]) -> Self {
        let mut transfer = Self::new(node, address, Phase::DownloadStart, data.to_vec(), 0);
        if transfer.is_expedited() {
            let mut word = [0; 4];
            word[..data.len()].copy_from_slice(data);
            let unused = 4 - data.len() as u8;
            transfer.request(
                0x20 | unused << 2 | EXPEDITED | SIZED,
                u32::from_le_bytes(word),
            );
        } else {
            transfer.request(0x20 | SIZED, data.len() as u32);
        }
        transfer
    }

    fn is_expedited(&self) -> bool {
        (1..=4).contains(&self.data.len())
    }

    pub(super) fn start_upload(&mut self, reply: &Reply) -> Result<(), Breach> {
        let command = reply.0[0];
        if command & EXPEDITED != 0 {
            self.is_padded = command & SIZED == 0;
            let end = match self.is_padded {
                true => reply.1.max(5),
                false => 8 - usize::from(command >> 2 & 3),
            };
            reply.needs(end)?;
            self.data = reply.0[4..end].to_vec();
            return self.finish_upload();
        }
        if command & SIZED != 0 {
            self.announce(reply)?;
        }
        self.phase = Phase::UploadSegment;
        self.send(0x60, &[]);
        Ok(())
    }

    pub(super) fn take_segment(&mut self, reply: &Reply) -> Result<(), Breach> {
        self.follow_toggle(reply)?;
        let end = 8 - usize::from(reply.0[0] >> 1 & 7);
        reply.needs(end)?;
        self.data.extend(&reply.0[1..end]);
        if reply.0[0] & LAST != 0 {
            return self.finish_upload();
        }
        self.check_room(self.data.len())?;
        self.note_progress(end > 1)?;
        self.send(0x60 | self.toggle_bit(), &[]);
        Ok(())
    }

    pub(super) fn start_download(&mut self) {
        if self.is_expedited() {
            (self.phase, self.sent) = (Phase::Done, self.data.len());
        } else {
            self.phase = Phase::DownloadSegment;
            self.send_segment();
        }
    }

    pub(super) fn confirm_segment(&mut self, reply: &Reply) -> Result<(), Breach> {
        self.follow_toggle(reply)?;
        self.sent = self.data.len().min(self.sent + 7);
        match self.sent == self.data.len() {
            true => self.phase = Phase::Done,
            false => self.send_segment(),
        }
        Ok(())
    }

    fn send_segment(&mut self) {
        let rest = &self.data[self.sent..];
        let bytes = rest[..rest.len().min(7)].to_vec();
        let last = if rest.len() <= 7 { LAST } else { 0 };
        self.send(
            self.toggle_bit() | (7 - bytes.len() as u8) << 1 | last,
            &bytes,
        );
    }

    fn toggle_bit(&self) -> u8 {
        if self.toggle { TOGGLE } else { 0 }
    }

    fn follow_toggle(&mut self, reply: &Reply) -> Result<(), Breach> {
        if reply.0[0] & TOGGLE != self.toggle_bit() {
            return Err((Abort::TOGGLE, "its toggle bit is wrong"));
        }
        self.toggle = !self.toggle;
        Ok(())
    }
}
