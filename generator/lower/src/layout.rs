//! Gives every entry its number and its offset in the image, and finds the runs that objects share.
//!
//! A *run* is a number of consecutive sub-indices of one class. An array of eight similar elements
//! takes two: one for its count, and one for the elements.

use crate::Error;
use crate::checks::Ranges;
use crate::classes::Classifier;
use crate::code::Code;
use od_model::{Address, Device, Span};
use od_runtime::tables::{Class, Layout, NO_ENTRY, Object, Range, Run, Tables, flag, header};
use std::collections::HashMap;
use std::hash::Hash;

/// Offsets count in units of up to `1 << MAX_SHIFT` bytes, which reaches 16 MB.
const MAX_SHIFT: u8 = 8;

/// Where one entry ended up.
#[derive(Clone, Copy, Debug)]
pub struct Placed {
    pub address: Address,
    pub entry: u16,
    pub class: Class,
    /// In the image. It means nothing for a constant.
    pub offset: usize,
}

#[derive(Debug, Default)]
pub struct Entries {
    /// By ascending address.
    pub placed: Vec<Placed>,
    pub indices: Vec<u16>,
    pub objects: Vec<Object>,
    pub runs: Vec<Run>,
    pub classes: Vec<Class>,
    pub ranges: Vec<Range>,
    pub defaults: Vec<u8>,
    pub layout: Layout,
    pub image_size: usize,
}

pub fn find(placed: &[Placed], address: Address) -> Option<&Placed> {
    let at = placed.binary_search_by_key(&address, |p| p.address);
    placed.get(at.ok()?)
}

impl Entries {
    pub fn find(&self, address: Address) -> Option<&Placed> {
        find(&self.placed, address)
    }

    /// The highest sub-index of an object; 0 if there is no such object.
    pub fn highest_sub(&self, index: u16) -> u8 {
        let end = self.placed.partition_point(|p| p.address.index <= index);
        let last = self.placed[..end]
            .last()
            .filter(|p| p.address.index == index);
        last.map_or(0, |p| p.address.sub)
    }
}

/// One object before it has offsets.
struct Shape {
    index: u16,
    runs: Vec<Draft>,
}

/// One run before it has an offset.
struct Draft {
    run: Run,
    class: Class,
    defaults: Vec<u8>,
}

/// A list in which equal slices are stored once.
struct Pool<T> {
    /// Every slice starts at a multiple of this.
    unit: usize,
    items: Vec<T>,
    known: HashMap<Vec<T>, usize>,
}

impl<T: Clone + Eq + Hash> Pool<T> {
    /// How many of the latest positions are tried for a slice that is part of others.
    const REACH: usize = 1024;

    fn new(unit: usize) -> Self {
        Self {
            unit,
            items: Vec::new(),
            known: HashMap::new(),
        }
    }

    fn place(&mut self, slice: &[T]) -> usize {
        if let Some(&start) = self.known.get(slice) {
            return start;
        }
        let end = self.items.len();
        let mut starts = (0..end).step_by(self.unit).rev().take(Self::REACH);
        let start = starts.find(|&start| self.items[start..].starts_with(slice));
        let start = start.unwrap_or_else(|| {
            self.items.extend_from_slice(slice);
            end
        });
        self.known.insert(slice.to_vec(), start);
        start
    }
}

/// How many bits other parts of the tables need in the image.
pub struct Bits {
    pub triggers: usize,
    pub readers: usize,
    pub writers: usize,
}

pub fn pack(device: &Device, code: &mut Code<'_>, bits: Bits) -> Result<Entries, Error> {
    let classifier = Classifier::new(device);
    let mut classes = Pool::new(1);
    let mut ranges = Ranges::default();
    let (mut shapes, mut count) = (Vec::new(), 0);
    for object in device.objects.iter().filter(|o| !o.entries.is_empty()) {
        count += object.entries.len();
        if count >= NO_ENTRY.into() {
            let message = "a dictionary can have at most 65,534 entries";
            return Err(Error::new(object.span, message));
        }
        let mut entries = Vec::with_capacity(object.entries.len());
        for entry in &object.entries {
            let (class, initial) = classifier.classify(object, entry, code, &mut ranges)?;
            entries.push((entry.sub, class, initial));
        }
        shapes.push(Shape {
            index: object.index,
            runs: find_runs(&entries, &mut classes, object.span)?,
        });
    }
    let layout = regions(device, &shapes, &bits);
    let mut entries = (0..=MAX_SHIFT)
        .find_map(|shift| place(&shapes, Layout { shift, ..layout }, device.info.second_port))
        .ok_or_else(|| Error::new(device.span, "the dictionary's values exceed 16 MB"))?;
    entries.classes = classes.items;
    entries.ranges = ranges.rows;
    Ok(entries)
}

/// Lays out the flags at the start of the image, which come before the values.
fn regions(device: &Device, shapes: &[Shape], bits: &Bits) -> Layout {
    let all = || {
        let runs = shapes
            .iter()
            .flat_map(|shape| shape.runs.iter().map(|draft| (shape.index, draft)));
        runs.flat_map(|(index, draft)| {
            std::iter::repeat_n((index, draft.class), draft.run.count.into())
        })
    };
    let before = |limit: u16| all().take_while(|(index, _)| *index < limit).count() as u16;
    let mappable = || {
        (0..)
            .zip(all())
            .filter(|(_, (_, class))| class.is(flag::PROCESS))
            .map(|(entry, _)| entry)
    };
    let mut first_watched: u16 = mappable().next().unwrap_or(0) / 8 * 8;
    let mut watched = usize::from(mappable().last().map_or(0, |last| last + 1 - first_watched));
    // The runtime then keeps two sets of bits here, each for all entries.
    if crate::profile::has_quiet_entries(device) {
        (first_watched, watched) = (0, 2 * all().count().next_multiple_of(8));
    }
    let ends = [
        *Tables::COMMUNICATION.start(),
        Tables::COMMUNICATION.end() + 1,
    ];
    let mut layout = Layout {
        entries: all().count() as u16,
        communication: ends.map(before),
        communication_objects: ends
            .map(|limit| shapes.partition_point(|shape| shape.index < limit) as u16),
        first_watched,
        ..Layout::default()
    };
    let mut end = header::CHANGED;
    let mut after = |bits: usize| {
        end += bits.div_ceil(8);
        end as u32
    };
    let ports = 1 + usize::from(device.info.second_port);
    layout.parameters = after(layout.entries.into());
    layout.watched = after(ports * layout.parameter_bytes() * 8);
    layout.armed = after(watched);
    layout.outdated = after(bits.triggers);
    layout.faults = after(bits.readers);
    layout.reported = after(device.faults.len());
    layout.writers = after(device.faults.len());
    layout.details = after(bits.writers);
    let detailed = device.faults.iter().filter(|fault| fault.details).count();
    layout.values = after(detailed * Layout::DETAIL_BYTES * 8);
    layout
}

/// The runs of one object, given the sub-index, class and initial bytes of each entry.
fn find_runs(
    entries: &[(u8, Class, Vec<u8>)],
    classes: &mut Pool<Class>,
    span: Span,
) -> Result<Vec<Draft>, Error> {
    let mut runs = Vec::new();
    let alike = entries.chunk_by(|a, b| a.1 == b.1 && a.0.checked_add(1) == Some(b.0));
    for run in alike.flat_map(|alike| alike.chunks(u8::MAX.into())) {
        let (sub, class, first) = &run[0];
        let number = classes.place(&[*class]);
        if number > Run::CLASS.into() {
            let message = "a dictionary can have at most 8,192 kinds of entry, \
                           counting each distinct type, access and set of limits";
            return Err(Error::new(span, message));
        }
        let (mode, defaults) = if run.iter().any(|entry| entry.2 != *first) {
            (
                flag::OWN_DEFAULTS,
                run.iter().flat_map(|entry| &entry.2).copied().collect(),
            )
        } else if class.is(flag::CONSTANT) || first.iter().any(|&byte| byte != 0) {
            (flag::ONE_DEFAULT, first.clone())
        } else {
            (0, Vec::new())
        };
        runs.push(Draft {
            run: Run::new(*sub, run.len() as u8, 0, number as u16 | mode),
            class: *class,
            defaults,
        });
    }
    if let Some(last) = runs.last_mut() {
        last.run.class |= flag::LAST;
    }
    Ok(runs)
}

/// Gives the objects and their runs offsets; `None` if the layout's shift does not reach far enough.
fn place(shapes: &[Shape], layout: Layout, second_port: bool) -> Option<Entries> {
    let unit = 1 << layout.shift;
    let scaled = |offset: usize| u16::try_from(offset >> layout.shift).ok();
    let mut entries = Entries {
        layout,
        ..Entries::default()
    };
    let (mut all_runs, mut all_defaults) = (Pool::new(1), Pool::new(unit));
    let (mut offset, mut communication) = (layout.values as usize, None);
    for shape in shapes {
        offset = offset.next_multiple_of(unit);
        let (start, first) = (offset, entries.placed.len() as u16);
        let variables = shape
            .runs
            .iter()
            .filter(|draft| !draft.class.is(flag::CONSTANT));
        let mut defaults: Vec<u8> = variables
            .flat_map(|draft| &draft.defaults)
            .copied()
            .collect();
        let pad = |bytes: &mut Vec<u8>| bytes.resize(bytes.len().next_multiple_of(unit), 0);
        let mut runs = Vec::new();
        for Draft {
            run,
            class,
            defaults: own,
        } in &shape.runs
        {
            let constant = class.is(flag::CONSTANT);
            pad(&mut defaults);
            offset = offset.next_multiple_of(unit);
            let from_start = scaled(if constant {
                defaults.len()
            } else {
                offset - start
            })?;
            runs.push(Run {
                offset: from_start,
                ..*run
            });
            if constant {
                defaults.extend(own);
            }
            for n in 0..run.count {
                entries.placed.push(Placed {
                    address: Address::new(shape.index, run.sub + n),
                    entry: entries.placed.len() as u16,
                    class: *class,
                    offset,
                });
                offset += if constant { 0 } else { usize::from(class.size) };
            }
        }
        pad(&mut defaults);
        let (runs, defaults) = (
            all_runs.place(&runs) as u16,
            scaled(all_defaults.place(&defaults))?,
        );
        entries.indices.push(shape.index);
        entries
            .objects
            .push(Object::new(first, runs, scaled(start)?, defaults));
        if Tables::is_communication(shape.index) {
            communication.get_or_insert(start..start).end = offset;
        }
    }
    if let Some(communication) = communication.filter(|_| second_port) {
        entries.layout.second_port = (offset - communication.start) as u32;
        offset += communication.len();
    }
    (entries.runs, entries.defaults) = (all_runs.items, all_defaults.items);
    // The runtime looks at the watch bit of any entry that changes, even where that means nothing.
    let unwatched = usize::from(layout.entries - layout.first_watched).div_ceil(8);
    entries.image_size = offset.max(layout.watched as usize + unwatched);
    Some(entries)
}
