//! Prints the handles of function blocks, in the fastest form that fits every channel.

use crate::code::Code;
use crate::layout::{Entries, Placed};
use crate::print::{Print, list};
use crate::{Error, handle_name, series};
use od_model::{Binding, Expr, Span};
use od_runtime::tables::Class;
use od_runtime::tables::handle::{Bits, Cell, Cells, Operand};
use od_runtime::tables::header::signal;

/// Each split costs a comparison at every access.
const MAX_SPLITS: usize = 3;

/// A const expression for a binding.
pub fn print(
    binding: &Binding,
    entries: &Entries,
    code: &mut Code<'_>,
    span: Span,
) -> Result<String, Error> {
    let mut channels = |exprs: &[Expr]| -> Result<Vec<Operand>, Error> {
        let single = |(channel, expr)| single(expr, channel, entries, code, span);
        exprs.iter().enumerate().map(single).collect()
    };
    let arguments = match binding {
        Binding::Constant(path) => return Ok(path.clone()),
        Binding::Num(exprs) | Binding::Real(exprs) => operand(&channels(exprs)?),
        Binding::List(rows) => {
            let length = rows.iter().map(Vec::len).max().unwrap_or(0);
            let mut columns = Vec::new();
            for element in 0..length {
                let cell = |row: &Vec<Expr>| row.get(element).cloned().unwrap_or(Expr::Int(0));
                columns.push(channels(&rows.iter().map(cell).collect::<Vec<_>>())?);
            }
            grid(&columns).unwrap_or_else(|| {
                let operands = columns.iter().map(|column| operand(column));
                format!("tables::Elements::Each(&[{}])", list(operands))
            })
        }
        Binding::Choice(numbers, options) => {
            let counted = options.iter().zip(0..).all(|((key, _), n)| *key == n);
            let keys = options.iter().filter(|_| !counted);
            let keys = keys.map(|(key, _)| (*key).clamp(i32::MIN.into(), i32::MAX.into()));
            format!(
                "{}, &[{}], &[{}]",
                print(numbers, entries, code, span)?,
                list(keys.map(|key| key.to_string())),
                list(options.iter().map(|(_, path)| path.clone()))
            )
        }
        Binding::Fault(ids) => faults(ids),
    };
    let name = handle_name(binding);
    Ok(format!("od_runtime::block::{name}::new({arguments})"))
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
            let inside = u32::from(bit) < bits && !placed.class.is(Class::BYTES);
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

/// The offset and the number of an entry that blocks can reach directly.
fn reach(placed: &Placed) -> Option<[u16; 2]> {
    let offset = u16::try_from(placed.offset).ok()?;
    (!placed.class.is(Class::CONSTANT)).then_some([offset, placed.entry])
}

/// A block that sets process data must not make all blocks configure again, saved or not.
fn signals(placed: &Placed) -> u8 {
    let signals = (placed.class.flags & Class::SIGNALS) as u8;
    if signals & signal::PROCESS != 0 || placed.class.is(Class::FITS_RPDO) {
        signals & !signal::SETTING
    } else {
        signals
    }
}

fn operand(channels: &[Operand]) -> String {
    // A split takes two operands, and so pays only for more channels than that.
    let splits = MAX_SPLITS.min(channels.len().saturating_sub(1) / 2);
    stretches(channels, splits)
        .unwrap_or_else(|| format!("tables::Operand::Each({})", channels.print()))
}

/// An operand for each stretch of like channels, if that takes no more than `splits`.
fn stretches(channels: &[Operand], splits: usize) -> Option<String> {
    if let Some(merged) = merge(channels) {
        return Some(merged.print());
    }
    let splits = splits.checked_sub(1)?;
    let prefix = |count: u16| Some((count, merge(channels.get(..count.into())?)?));
    let (count, first) = (1..=u16::MAX).map_while(prefix).last()?;
    let (first, rest) = (first.print(), stretches(&channels[count.into()..], splits)?);
    Some(format!(
        "tables::Operand::Split({count}, &[{first}, {rest}])"
    ))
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
fn grid(columns: &[Vec<Operand>]) -> Option<String> {
    let merged = columns.iter().map(|column| match merge(column)? {
        Operand::Cells(cells) => Some(cells),
        _ => None,
    });
    let (first, [offsets, entries]) = spacing(&merged.collect::<Option<Vec<_>>>()?)?;
    let (first, length) = (first.print(), u16::try_from(columns.len()).ok()?);
    Some(format!(
        "tables::Elements::Grid({first}, {length}, {offsets}, {entries})"
    ))
}

fn faults(ids: &[Option<usize>]) -> String {
    let spaced = || {
        let first = (*ids.first()?)?;
        let step = ids
            .get(1)
            .map_or(Some(first), |id| *id)?
            .checked_sub(first)?;
        let even = (ids.iter().enumerate()).all(|(n, id)| *id == Some(first + n * step));
        even.then(|| format!("tables::Faults::Spaced({first}, {step})"))
    };
    spaced().unwrap_or_else(|| {
        let id = |id: &Option<usize>| id.map_or("u16::MAX".to_owned(), |id| id.to_string());
        format!("tables::Faults::Each(&[{}])", list(ids.iter().map(id)))
    })
}
