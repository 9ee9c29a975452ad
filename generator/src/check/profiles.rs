//! The objects of CiA 401 and CiA 402, for a device whose 1000h claims one of them.
//!
//! In a device that is made of odgen's own profile blocks, what is wrong here is a fault. In any other it is a note.

use super::Checker;
use crate::report::{Finding, some_of};
use Shape::{Array, Record, Variable};
use Use::{Command, Reading, Setting};
use od_model::DataType::{self, Bool, I8, I16, I32, U8, U16, U32};
use od_model::{Address, Device, Entry, Object, Value};

/// The distance from the objects of one axis, or other logical device, to those of the next.
const STRIDE: u16 = 0x800;
/// The upper word of 1000h in a device that has several logical ones. Each has its own type in 67FFh.
const SEVERAL: u32 = 0xFFFF;

#[derive(Clone, Copy)]
enum Shape {
    Variable(DataType),
    Array(DataType),
    Record(&'static [DataType]),
}

/// What a master does with an object.
#[derive(Clone, Copy, PartialEq)]
enum Use {
    /// It only reads it.
    Reading,
    /// It must be able to write it.
    Command,
    /// A device may fix its value.
    Setting,
}

/// An object's index, name, shape and use, and the features that need it.
type Row = (u16, &'static str, Shape, Use, u32);

const OPTIONAL: u32 = 0;
const ALWAYS: u32 = 1 << 31;

/// The features of an I/O module are bits 16 to 19 of its device type.
const DIGITAL_IN: u32 = 1 << 0;
const DIGITAL_OUT: u32 = 1 << 1;
const ANALOG_IN: u32 = 1 << 2;
const ANALOG_OUT: u32 = 1 << 3;

#[rustfmt::skip]
const IO_MODULE: &[Row] = &[
    (0x6000, "read input 8-bit", Array(U8), Reading, DIGITAL_IN),
    (0x6002, "polarity input", Array(U8), Setting, OPTIONAL),
    (0x6003, "filter constant input", Array(U8), Setting, OPTIONAL),
    (0x6005, "global interrupt enable digital", Variable(Bool), Setting, OPTIONAL),
    (0x6006, "interrupt mask any change", Array(U8), Setting, OPTIONAL),
    (0x6007, "interrupt mask low-to-high", Array(U8), Setting, OPTIONAL),
    (0x6008, "interrupt mask high-to-low", Array(U8), Setting, OPTIONAL),
    (0x6200, "write output 8-bit", Array(U8), Command, DIGITAL_OUT),
    (0x6202, "change polarity output", Array(U8), Setting, OPTIONAL),
    (0x6206, "error mode output", Array(U8), Setting, OPTIONAL),
    (0x6207, "error value output", Array(U8), Setting, OPTIONAL),
    (0x6208, "filter mask output", Array(U8), Setting, OPTIONAL),
    (0x6401, "read analog input 16-bit", Array(I16), Reading, ANALOG_IN),
    (0x6411, "write analog output 16-bit", Array(I16), Command, ANALOG_OUT),
    (0x6421, "interrupt trigger selection", Array(U8), Setting, OPTIONAL),
    (0x6423, "analog global interrupt enable", Variable(Bool), Setting, OPTIONAL),
    (0x6424, "interrupt upper limit", Array(I32), Setting, OPTIONAL),
    (0x6425, "interrupt lower limit", Array(I32), Setting, OPTIONAL),
    (0x6426, "interrupt delta", Array(U32), Setting, OPTIONAL),
    (0x6427, "interrupt negative delta", Array(U32), Setting, OPTIONAL),
    (0x6428, "interrupt positive delta", Array(U32), Setting, OPTIONAL),
    (0x6443, "analog output error mode", Array(U8), Setting, OPTIONAL),
    (0x6444, "analog output error value", Array(I32), Setting, OPTIONAL),
];

/// The features of a drive are its modes, which are the bits of 6502h.
const POSITION: u32 = 1 << 0;
const INVERTER: u32 = 1 << 1;
const VELOCITY: u32 = 1 << 2;
const TORQUE: u32 = 1 << 3;
const HOMING: u32 = 1 << 5;
const CYCLIC_POSITION: u32 = 1 << 7;
const CYCLIC_VELOCITY: u32 = 1 << 8;
const CYCLIC_TORQUE: u32 = 1 << 9;

#[rustfmt::skip]
const DRIVE: &[Row] = &[
    (0x6007, "abort connection option code", Variable(I16), Setting, OPTIONAL),
    (0x603F, "error code", Variable(U16), Reading, OPTIONAL),
    (0x6040, "controlword", Variable(U16), Command, ALWAYS),
    (0x6041, "statusword", Variable(U16), Reading, ALWAYS),
    (0x6042, "vl target velocity", Variable(I16), Command, INVERTER),
    (0x6043, "vl velocity demand", Variable(I16), Reading, INVERTER),
    (0x6044, "vl velocity actual value", Variable(I16), Reading, INVERTER),
    (0x605A, "quick stop option code", Variable(I16), Setting, OPTIONAL),
    (0x605B, "shutdown option code", Variable(I16), Setting, OPTIONAL),
    (0x605C, "disable operation option code", Variable(I16), Setting, OPTIONAL),
    (0x605D, "halt option code", Variable(I16), Setting, OPTIONAL),
    (0x605E, "fault reaction option code", Variable(I16), Setting, OPTIONAL),
    (0x6060, "modes of operation", Variable(I8), Command, ALWAYS),
    (0x6061, "modes of operation display", Variable(I8), Reading, ALWAYS),
    (0x6062, "position demand value", Variable(I32), Reading, OPTIONAL),
    (0x6064, "position actual value", Variable(I32), Reading, POSITION | CYCLIC_POSITION),
    (0x6065, "following error window", Variable(U32), Setting, OPTIONAL),
    (0x6066, "following error time out", Variable(U16), Setting, OPTIONAL),
    (0x6067, "position window", Variable(U32), Setting, OPTIONAL),
    (0x6068, "position window time", Variable(U16), Setting, OPTIONAL),
    (0x606B, "velocity demand value", Variable(I32), Reading, OPTIONAL),
    (0x606C, "velocity actual value", Variable(I32), Reading, VELOCITY | CYCLIC_VELOCITY),
    (0x606D, "velocity window", Variable(U16), Setting, OPTIONAL),
    (0x606E, "velocity window time", Variable(U16), Setting, OPTIONAL),
    (0x606F, "velocity threshold", Variable(U16), Setting, OPTIONAL),
    (0x6070, "velocity threshold time", Variable(U16), Setting, OPTIONAL),
    (0x6071, "target torque", Variable(I16), Command, TORQUE | CYCLIC_TORQUE),
    (0x607A, "target position", Variable(I32), Command, POSITION | CYCLIC_POSITION),
    (0x607C, "home offset", Variable(I32), Setting, OPTIONAL),
    (0x607D, "software position limit", Array(I32), Setting, OPTIONAL),
    (0x607F, "max profile velocity", Variable(U32), Setting, OPTIONAL),
    (0x6081, "profile velocity", Variable(U32), Command, POSITION),
    (0x6083, "profile acceleration", Variable(U32), Command, POSITION),
    (0x6084, "profile deceleration", Variable(U32), Setting, OPTIONAL),
    (0x6085, "quick stop deceleration", Variable(U32), Setting, OPTIONAL),
    (0x6086, "motion profile type", Variable(I16), Setting, OPTIONAL),
    (0x6098, "homing method", Variable(I8), Command, HOMING),
    (0x6099, "homing speeds", Array(U32), Setting, HOMING),
    (0x609A, "homing acceleration", Variable(U32), Setting, OPTIONAL),
    (0x60C2, "interpolation time period", Record(&[U8, I8]), Setting, OPTIONAL),
    (0x60F4, "following error actual value", Variable(I32), Reading, OPTIONAL),
    (0x60FD, "digital inputs", Variable(U32), Reading, OPTIONAL),
    (0x60FF, "target velocity", Variable(I32), Command, VELOCITY | CYCLIC_VELOCITY),
    (0x6502, "supported drive modes", Variable(U32), Reading, ALWAYS),
];

impl Checker<'_> {
    pub(super) fn profiles(&mut self) {
        if has_profile_blocks(self.device) {
            for finding in findings(self.device) {
                self.fault(finding);
            }
        }
    }
}

/// What is wrong with a device that brings its own objects for a profile.
pub(super) fn notes(device: &Device) -> Vec<Finding> {
    let all = (!has_profile_blocks(device)).then(|| findings(device));
    all.into_iter().flatten().map(Finding::into_note).collect()
}

fn has_profile_blocks(device: &Device) -> bool {
    let mut blocks = (device.groups.iter()).filter_map(|group| group.block.as_ref());
    blocks.any(|block| block.of_profile().is_some())
}

/// The number that a variable starts with, and its entry.
fn number(device: &Device, index: u16) -> Option<(u32, &Entry)> {
    let entry = device.entry(Address::new(index, 0))?;
    Some((
        entry.initial().and_then(Value::as_int)?.try_into().ok()?,
        entry,
    ))
}

fn findings(device: &Device) -> Vec<Finding> {
    let mut found = Vec::new();
    let Some((whole, stated)) = number(device, 0x1000) else {
        return found;
    };
    let several = whole >> 16 == SEVERAL;
    for offset in (0..8).map(|n| n * STRIDE) {
        let own = number(device, 0x67FF + offset)
            .filter(|(own, _)| *own != 0 && (several || offset != 0));
        let is_axis = whole & 0xFFFF == 402 && device.object(0x6040 + offset).is_some();
        let (device_type, claim) = match own {
            Some(own) => own,
            None if offset == 0 || is_axis => {
                (if several { whole & 0xFFFF } else { whole }, stated)
            }
            None => continue,
        };
        let profile = device_type & 0xFFFF;
        let (rows, features) = match profile {
            401 => (IO_MODULE, device_type >> 16),
            402 => (
                DRIVE,
                number(device, 0x6502 + offset).map_or(0, |(modes, _)| modes) | ALWAYS,
            ),
            _ => continue,
        };
        let mut missing = Vec::new();
        for row @ (index, name, _, _, needed_by) in rows {
            match device.object(index + offset) {
                Some(object) => found.extend(differences(profile, row, object)),
                None if features & needed_by != 0 => {
                    missing.push(format!("{:04X}h ({name})", index + offset))
                }
                None => {}
            }
        }
        if !missing.is_empty() {
            let message = format!(
                "the device type claims CiA {profile}, which requires {}",
                some_of(&missing)
            );
            found.push(Finding::error("profile-missing", claim.default_span, message).help(match profile {
                401 => "bits 16 to 19 of the device type say which kinds of input and output it must have",
                _ => "the bits of 6502h say which modes it must have the objects of",
            }));
        }
    }
    found
}

/// How an object departs from its row: in its shape, or else in its type and in its access.
fn differences(profile: u32, &(_, name, shape, usage, _): &Row, object: &Object) -> Vec<Finding> {
    let says = |what: &str| format!("CiA {profile} makes {:04X}h ({name}) {what}", object.index);
    let (has_subs, form) = match shape {
        Variable(_) => (false, "a variable"),
        Array(_) => (true, "an array"),
        Record(_) => (true, "a record"),
    };
    if object.kind.has_subs() != has_subs {
        return vec![Finding::error("profile-type", object.span, says(form))];
    }
    let wrong_type = object.data().find_map(|entry| {
        let wanted = match shape {
            Variable(wanted) | Array(wanted) => wanted,
            Record(types) => *types.get(usize::from(entry.sub).checked_sub(1)?)?,
        };
        let message = says(&format!(
            "{}, not {}",
            wanted.name(),
            entry.data_type.name()
        ));
        (wanted != entry.data_type).then(|| Finding::error("profile-type", entry.span, message))
    });
    let wrong_access = object.data().find_map(|entry| {
        let wanted = match usage {
            Reading if entry.access.is_writable() => "read-only",
            Command if !entry.access.is_writable() => "writable",
            _ if !entry.access.is_readable() => "readable",
            _ => return None,
        };
        let message = says(&format!("{wanted}, but it is `{}`", entry.access.word()));
        Some(Finding::error("profile-access", entry.span, message))
    });
    wrong_type.into_iter().chain(wrong_access).collect()
}
