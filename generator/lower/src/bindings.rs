//! Works out the handles of function blocks, in the fastest form that fits every channel.
//!
//! An *operand* says where a number is. If the channels of a binding are evenly spaced in the image, one
//! operand with a step serves them all.

use crate::code::Code;
use crate::layout::{Entries, Placed};
use crate::{Error, series};
use od_model::{Binding, Expr, Span};
use od_runtime::tables::flag;
use od_runtime::tables::handle::{Bits, Cell, Cells, Operand};

/// Each split costs a comparison at every access.
const MAX_SPLITS: usize = 3;

/// The value of one field of a block. Each variant is named after its type in `od_runtime::block`.
#[derive(Debug)]
#[allow(missing_docs, reason = "the runtime documents them")]
pub enum Handle {
    /// The path of a Rust constant.
    Constant(String),
    Num(Channels),
    Real(Channels),
    List(Elements),
    /// The numbers, which are a `Num` or a `List`; the key of each option, or none if they count from
    /// 0; and the path of each option.
    Choice(Box<Handle>, Vec<i32>, Vec<String>),
    Fault(Faults),
}

/// The operands of all channels.
#[derive(Debug)]
pub enum Channels {
    /// One serves them all.
    All(Operand),
    /// So many channels take this one, and the others follow.
    Split(u16, Operand, Box<Channels>),
    /// One for each channel.
    Each(Vec<Operand>),
}

/// The operands of a list.
#[derive(Debug)]
pub enum Elements {
    /// The first elements, the length, and the steps in offset and entry to the next element.
    Grid(Cells, u16, [u16; 2]),
    /// The channels of each element.
    Each(Vec<Channels>),
}

/// The number of each channel's fault.
#[derive(Debug)]
pub enum Faults {
    /// The first one, and the step to the next channel's.
    Spaced(usize, usize),
    /// `None` where a channel has no such fault.
    Each(Vec<Option<usize>>),
}

pub fn handle(
    binding: &Binding,
    entries: &Entries,
    code: &mut Code<'_>,
    span: Span,
) -> Result<Handle, Error> {
    let mut channels = |exprs: &[Expr]| -> Result<Vec<Operand>, Error> {
        let single = |(channel, expr)| single(expr, channel, entries, code, span);
        exprs.iter().enumerate().map(single).collect()
    };
    Ok(match binding {
        Binding::Constant(path) => Handle::Constant(path.clone()),
        Binding::Num(exprs) => Handle::Num(operand(&channels(exprs)?)),
        Binding::Real(exprs) => Handle::Real(operand(&channels(exprs)?)),
        Binding::List(rows) => {
            let length = rows.iter().map(Vec::len).max().unwrap_or(0);
            let mut columns = Vec::new();
            for element in 0..length {
                let cell = |row: &Vec<Expr>| row.get(element).cloned().unwrap_or(Expr::Int(0));
                columns.push(channels(&rows.iter().map(cell).collect::<Vec<_>>())?);
            }
            let each = || Elements::Each(columns.iter().map(|column| operand(column)).collect());
            Handle::List(grid(&columns).unwrap_or_else(each))
        }
        Binding::Choice(numbers, options) => {
            let counted = options.iter().zip(0..).all(|((key, _), n)| *key == n);
            let keys = options.iter().filter(|_| !counted);
            Handle::Choice(
                Box::new(handle(numbers, entries, code, span)?),
                keys.map(|(key, _)| (*key).clamp(i32::MIN.into(), i32::MAX.into()) as i32)
                    .collect(),
                options.iter().map(|(_, path)| path.clone()).collect(),
            )
        }
        Binding::Fault(ids) => Handle::Fault(faults(ids)),
    })
}

/// The operand of one channel.
fn single(
    expr: &Expr,
    channel: usize,
    entries: &Entries,
    code: &mut Code<'_>,
    span: Span,
) -> Result<Operand, Error> {
    let direct = match *expr {
        Expr::Int(value) => i32::try_from(value).ok().map(Operand::Literal),
        Expr::Real(bits) => Some(Operand::RealLiteral(bits)),
        Expr::Entry(address) => entries.find(address).map(|placed| {
            match (reach(placed), Cell::of(placed.class.data_type)) {
                (Some(first), Some(cell)) => {
                    Operand::Cells(Cells::new(cell, signals(placed), first, [0, 0]))
                }
                _ => Operand::Entries(placed.entry, 0),
            }
        }),
        Expr::Bit(address, bit) => entries.find(address).and_then(|placed| {
            let bits = u32::from(placed.class.size) * 8;
            let inside = u32::from(bit) < bits && !placed.class.is(flag::BYTES);
            inside.then(|| match reach(placed).filter(|_| bits.is_power_of_two()) {
                Some(first) => Operand::Bits(Bits::new(
                    signals(placed),
                    first,
                    bit,
                    0,
                    bits.ilog2() as u8,
                )),
                None => Operand::EntryBit(placed.entry, bit),
            })
        }),
        _ => None,
    };
    if let Some(direct) = direct {
        return Ok(direct);
    }
    let draft = code.draft(expr, span)?;
    let anchor = draft.anchor(channel as u8);
    let program = code.share(draft, anchor, span)?;
    Ok(Operand::Formula(series::single(anchor), program))
}

/// The offset and the number of an entry that blocks can reach directly. A communication parameter is
/// none, because the node must learn which one has changed.
fn reach(placed: &Placed) -> Option<[u16; 2]> {
    let offset = u16::try_from(placed.offset).ok()?;
    (!placed.class.is(flag::CONSTANT | flag::COMMUNICATION)).then_some([offset, placed.entry])
}

/// A block that sets process data must not make blocks configure again, saved or not.
fn signals(placed: &Placed) -> u8 {
    let class = placed.class;
    match class.is(flag::PROCESS | flag::RPDO) {
        true => class.signals() & !(flag::SETTING as u8),
        false => class.signals(),
    }
}

fn operand(channels: &[Operand]) -> Channels {
    // A split takes two operands, and so pays only for more channels than that.
    let splits = MAX_SPLITS.min(channels.len().saturating_sub(1) / 2);
    split(channels, splits).unwrap_or_else(|| Channels::Each(channels.to_vec()))
}

/// An operand for each stretch of evenly spaced channels, if that takes no more than `splits`.
fn split(channels: &[Operand], splits: usize) -> Option<Channels> {
    if let Some(merged) = merge(channels) {
        return Some(Channels::All(merged));
    }
    let splits = splits.checked_sub(1)?;
    let prefix = |count: u16| Some((count, merge(channels.get(..count.into())?)?));
    let (count, first) = (1..=u16::MAX).map_while(prefix).last()?;
    let rest = split(&channels[count.into()..], splits)?;
    Some(Channels::Split(count, first, Box::new(rest)))
}

/// One operand for all channels, if they are evenly spaced.
fn merge(channels: &[Operand]) -> Option<Operand> {
    let (&first, rest) = channels.split_first()?;
    if rest.iter().all(|other| *other == first) {
        return Some(first);
    }
    match (first, rest[0]) {
        (Operand::Cells(_), _) => {
            let all = channels.iter().map(|operand| match operand {
                Operand::Cells(cells) => Some(*cells),
                _ => None,
            });
            let (mut merged, steps) = spacing(&all.collect::<Option<Vec<_>>>()?)?;
            [merged.offset_step, merged.entry_step] = steps;
            Some(Operand::Cells(merged))
        }
        (Operand::Bits(bits), _) => {
            let follows = |(n, operand): (usize, &Operand)| {
                let bit = usize::from(bits.bit) + n;
                let later = (bit >> bits.width) as u16;
                let expected = Bits {
                    offset: bits.offset.wrapping_add(later << (bits.width - 3)),
                    entry: bits.entry.wrapping_add(later),
                    bit: (bit % (1 << bits.width)) as u8,
                    ..bits
                };
                *operand == Operand::Bits(expected)
            };
            let consecutive = channels.iter().enumerate().all(follows);
            consecutive.then_some(Operand::Bits(Bits { step: 1, ..bits }))
        }
        (Operand::Entries(start, _), Operand::Entries(second, _)) => {
            let step = second.checked_sub(start)?;
            let expected = (start..).step_by(usize::from(step).max(1));
            let even = (channels.iter().zip(expected)).all(|(o, e)| *o == Operand::Entries(e, 0));
            even.then_some(Operand::Entries(start, step))
        }
        (Operand::Formula(anchors, program), _) => {
            let anchors = rest.iter().try_fold(anchors, |all, next| match next {
                Operand::Formula(one, same) if *same == program => series::extended(all, one.at(0)),
                _ => None,
            });
            Some(Operand::Formula(anchors?, program))
        }
        _ => None,
    }
}

/// The first of evenly spaced cells, with the steps in offset and entry. It raises the signals of all.
fn spacing(all: &[Cells]) -> Option<(Cells, [u16; 2])> {
    let step = |a: &Cells, b: &Cells| {
        let alike = (a.cell, a.offset_step, a.entry_step) == (b.cell, b.offset_step, b.entry_step);
        let steps = [
            b.offset.checked_sub(a.offset)?,
            b.entry.checked_sub(a.entry)?,
        ];
        alike.then_some(steps)
    };
    let mut first = *all.first()?;
    let steps = step(&first, all.get(1).unwrap_or(&first))?;
    first.signals = all.iter().fold(0, |signals, cells| signals | cells.signals);
    let even = all.windows(2).all(|w| step(&w[0], &w[1]) == Some(steps));
    even.then_some((first, steps))
}

/// A list whose channels and elements are both evenly spaced.
fn grid(columns: &[Vec<Operand>]) -> Option<Elements> {
    let merged = columns.iter().map(|column| match merge(column)? {
        Operand::Cells(cells) => Some(cells),
        _ => None,
    });
    let (first, steps) = spacing(&merged.collect::<Option<Vec<_>>>()?)?;
    Some(Elements::Grid(
        first,
        u16::try_from(columns.len()).ok()?,
        steps,
    ))
}

fn faults(ids: &[Option<usize>]) -> Faults {
    let spaced = || {
        let first = (*ids.first()?)?;
        let step = ids
            .get(1)
            .map_or(Some(first), |id| *id)?
            .checked_sub(first)?;
        let even = (ids.iter().enumerate()).all(|(n, id)| *id == Some(first + n * step));
        even.then_some(Faults::Spaced(first, step))
    };
    spaced().unwrap_or_else(|| Faults::Each(ids.to_vec()))
}
