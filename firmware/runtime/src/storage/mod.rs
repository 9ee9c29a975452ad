//! Stored settings. Every save writes a whole new snapshot, whose values are keyed by address.
//!
//! `docs/storage.md` describes the format.

mod flash;
mod log;
mod record;

pub use flash::{Flash, NoFlash};

use crate::dictionary::{Editor, View};
use crate::frame::cob_id;
use crate::tables::{Class, Place, Role, Stretch, Tables};
use crate::{BitRate, NodeId, bytes};
use log::{Log, Reader, Writer};
use record::Record;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Error {
    NoFlash,
    Full,
    Hardware,
    Damaged,
}

/// What one kind of reset loads.
#[derive(Clone, Copy, PartialEq)]
pub enum Area {
    Application,
    Communication,
}

impl Area {
    fn of(index: u16) -> Self {
        match Tables::COMMUNICATION.contains(&index) {
            true => Self::Communication,
            false => Self::Application,
        }
    }
}

/// The groups that a sub-index of 1010h or 1011h stands for.
#[derive(Clone, Copy)]
pub struct Groups(pub u8);

impl Groups {
    const NONE: Self = Self(0);
    const ALL: u8 = 1;

    pub fn contains(self, group: u8) -> bool {
        group != 0 && (self.0 == Self::ALL || self.0 == group)
    }
}

/// How the next snapshot differs from the last.
#[derive(Clone, Copy)]
pub struct Change {
    /// Their stored values are dropped.
    groups: Groups,
    /// And replaced by the present ones.
    saves: bool,
    lss: Option<(NodeId, BitRate)>,
}

impl Change {
    pub fn save(groups: Groups, lss: Option<(NodeId, BitRate)>) -> Self {
        Self {
            groups,
            saves: true,
            lss,
        }
    }

    pub fn restore(groups: Groups) -> Self {
        Self {
            saves: false,
            ..Self::save(groups, None)
        }
    }

    pub fn lss(node_id: NodeId, bit_rate: BitRate) -> Self {
        Self::save(Groups::NONE, Some((node_id, bit_rate)))
    }
}

/// Writes a new snapshot on behalf of the view's port. The other port's own values stay as they are.
pub fn change(flash: &mut dyn Flash, od: View<'_>, change: Change) -> Result<(), Error> {
    let log = Log::scan(flash)?;
    let last = match log.current(flash) {
        Err(Error::Damaged) => None,
        other => other?,
    };
    log.append(flash, &mut |writer| {
        if let Some(last) = last {
            copy_unchanged(last.body(), writer, od, change)?;
        }
        if let Some((node_id, bit_rate)) = change.lss {
            Record::lss(od.port).write(writer)?;
            writer.write(&[node_id.get(), bit_rate.index()])?;
        }
        for object in od.tables.objects.iter().filter(|_| change.saves) {
            let mut stretches = od.tables.stretches(object, od.port);
            stretches.try_for_each(|stretch| save_stretch(writer, od, &stretch, change.groups))?;
        }
        Ok(())
    })
}

fn copy_unchanged(
    mut body: Reader,
    writer: &mut Writer<'_>,
    od: View<'_>,
    change: Change,
) -> Result<(), Error> {
    while let Some(record) = Record::read(&mut body, writer.flash)? {
        let own = record.port() == od.port;
        let keeps = |n: &u8| {
            if record.is(Record::LSS) {
                return !own || change.lss.is_none();
            }
            // What this firmware does not store is dropped, or it could fill the flash over time.
            let group = od
                .find(record.address(*n))
                .map_or(0, |place| place.class.group);
            let foreign = !own && Area::of(record.first.index) == Area::Communication;
            group != 0 && (foreign || !change.groups.contains(group))
        };
        let whole = (0..record.count).all(|n| keeps(&n));
        if whole {
            record.write(writer)?;
        }
        for n in 0..record.count {
            if !whole && !keeps(&n) {
                record.skip_value(&mut body, writer.flash)?;
                continue;
            }
            if !whole {
                let first = record.address(n);
                Record {
                    first,
                    count: 1,
                    ..record
                }
                .write(writer)?;
            }
            record.copy_value(&mut body, writer)?;
        }
    }
    Ok(())
}

fn save_stretch(
    writer: &mut Writer<'_>,
    od: View<'_>,
    stretch: &Stretch,
    groups: Groups,
) -> Result<(), Error> {
    let first = stretch.place(0);
    if !groups.contains(first.class.group) || is_lss_setting(od.tables, &first) {
        return Ok(());
    }
    let mut record = Record {
        first: first.address,
        count: stretch.count(),
        data_type: first.class.data_type,
        flags: match Area::of(first.address.index) {
            Area::Communication => od.port,
            Area::Application => 0,
        },
    };
    if !first.is(Class::RELATIVE) {
        record.write(writer)?;
        return (0..record.count).try_for_each(|n| {
            let value = od.bytes(&stretch.place(n));
            record.write_length(writer, value.len())?;
            writer.write(value)
        });
    }
    record.count = 1;
    (0..stretch.count()).try_for_each(|n| {
        // A COB-ID whose CAN-ID is still its default follows the node-ID, whatever its flags are.
        let place = stretch.place(n);
        let default = stretch.default(od.tables, n).map_or(0, bytes::load);
        let relative = od.raw(&place).wrapping_sub(od.node_offset());
        let follows = (relative ^ default) as u32 & cob_id::CAN_ID == 0;
        let (raw, flag) = if follows {
            (relative, Record::RELATIVE)
        } else {
            (od.raw(&place), 0)
        };
        let (first, flags) = (place.address, record.flags | flag);
        Record {
            first,
            flags,
            ..record
        }
        .write(writer)?;
        writer.write(&raw.to_le_bytes()[..place.size()])
    })
}

/// The entries that stand for the node-ID and the bit rate are stored in the LSS record.
fn is_lss_setting(tables: &Tables, place: &Place) -> bool {
    let has = |role: Role| tables.profile.roles[role as usize] == place.entry;
    has(Role::NodeId) || has(Role::BitRate)
}

/// Puts the stored values of an area over its defaults. No rule fires, and no guard is asked.
///
/// A value that no longer fits its entry is left out; if the entry is a trigger, it is armed.
pub fn load(flash: &mut dyn Flash, od: &mut Editor<'_>, area: Area) -> Result<(), Error> {
    let Some(snapshot) = Log::scan(flash)?.current(flash)? else {
        return Ok(());
    };
    let mut body = snapshot.body();
    while let Some(record) = Record::read(&mut body, flash)? {
        let wanted = !record.is(Record::LSS)
            && Area::of(record.first.index) == area
            && record.port() == od.port;
        for n in 0..record.count {
            let length = record.read_length(&mut body, flash)?;
            let stored = |place: &Place| place.class.group != 0;
            if wanted
                && let Some(place) = od.view().find(record.address(n)).filter(stored)
                && !load_value(flash, body.clone(), &record, length, od, &place)?
                && place.is(Class::TRIGGER)
            {
                od.arm(place.address);
            }
            body.skip(length);
        }
    }
    Ok(())
}

/// Loads one value, and tells whether it fits.
fn load_value(
    flash: &mut dyn Flash,
    mut value: Reader,
    record: &Record,
    length: usize,
    od: &mut Editor<'_>,
    place: &Place,
) -> Result<bool, Error> {
    if record.data_type != place.class.data_type || length > place.capacity() {
        return Ok(false);
    }
    if place.is(Class::BYTES) {
        let (prefix, text) = od.image[place.range()].split_at_mut(Class::LENGTH_PREFIX);
        bytes::store(prefix, length as u64);
        return value.read(flash, &mut text[..length]).map(|()| true);
    }
    let mut raw = value.number(flash, length)?;
    if record.is(Record::RELATIVE) {
        raw = bytes::truncate(raw.wrapping_add(od.view().node_offset()), length * 8);
    }
    let fits = raw == od.view().raw(place) || od.view().hold_to_limits(place, raw) == Some(raw);
    if fits {
        od.put(place, raw);
    }
    Ok(fits)
}

/// The node-ID and the bit rate that are stored for a port.
pub fn lss_settings(flash: &mut dyn Flash, port: u8) -> Option<(NodeId, BitRate)> {
    let mut body = Log::scan(flash).ok()?.current(flash).ok()??.body();
    loop {
        let record = Record::read(&mut body, flash).ok()??;
        if record.is(Record::LSS) && record.port() == port {
            let [node_id, bit_rate, ..] = body.number(flash, 2).ok()?.to_le_bytes();
            return NodeId::new(node_id).zip(BitRate::from_index(bit_rate));
        }
        for _ in 0..record.count {
            record.skip_value(&mut body, flash).ok()?;
        }
    }
}
