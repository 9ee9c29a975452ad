//! The tables as Rust source. It expects `use od_runtime::tables;` to be in scope.

use crate::Lowered;
use od_runtime::tables::handle::{Bits, Cells, Operand};
use od_runtime::tables::{Class, Emcy, FORMAT, Object, Rules, Run, Series, Sizes, Sources};
use std::fmt::{Debug, Write};

/// A value as a const expression.
pub trait Print {
    fn print(&self) -> String;
}

pub fn list(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

impl Print for String {
    fn print(&self) -> String {
        self.clone()
    }
}

impl<T: Print> Print for [T] {
    fn print(&self) -> String {
        format!("&[{}]", list(self.iter().map(Print::print)))
    }
}

macro_rules! constructors {
    ($($type:ident($this:ident) $format:literal, $($argument:expr),*;)*) => {$(
        impl Print for $type {
            fn print(&self) -> String {
                let $this = self;
                let arguments = format!($format, $($argument),*);
                format!("tables::{}::new({arguments})", stringify!($type))
            }
        }
    )*};
}

constructors! {
    Object(o) "{:#06X}, {}, {}, {}, {}", o.index, o.runs, o.entry, o.values, o.defaults;
    Run(r) "{}, {}, {:#06X}", r.sub, r.count, r.class;
    Class(c) "tables::Type::{:?}, {}, {}, {:#06X}, {}", c.data_type, c.group, c.size, c.flags, c.checks;
    Series(s) "{:#06X}, {}, {}, {}, {}", s.index, s.sub, s.count, s.index_step, s.sub_step;
    Rules(r) "{}, {}, {}, {}", r.anchors.print(), r.program, r.triggers, r.targets;
    Sources(s) "{}, {}, {}, {}", s.kind, s.number, s.anchors.print(), s.program;
    Emcy(e) "{:#06X}, {:#06X}, {:#04X}, {}", e.code, e.info, e.register, e.behaviour;
    Cells(c) "tables::Cell::{:?}, {}, {:?}, {:?}", c.cell, c.signals, [c.offset, c.entry], [c.offset_step, c.entry_step];
    Bits(b) "{}, {:?}, {}, {}, {}", b.signals, [b.offset, b.entry], b.bit, b.step, b.width;
}

impl Print for Operand {
    fn print(&self) -> String {
        let variant = match self {
            Self::Cells(cells) => format!("Cells({})", cells.print()),
            Self::Bits(bits) => format!("Bits({})", bits.print()),
            Self::Formula(anchors, program) => format!("Formula({}, {program})", anchors.print()),
            Self::Each(all) => format!("Each({})", all.print()),
            numbers => format!("{numbers:?}"),
        };
        format!("tables::Operand::{variant}")
    }
}

/// A field of the tables, with an item on each line.
fn lines(items: &[impl Print]) -> String {
    let items: String = items
        .iter()
        .map(|item| format!("\n        {},", item.print()))
        .collect();
    format!("&[{items}{}]", if items.is_empty() { "" } else { "\n    " })
}

fn offsets(offsets: &[u16]) -> String {
    let line = |line: &[u16]| list(line.iter().map(u16::to_string));
    lines(&offsets.chunks(16).map(line).collect::<Vec<_>>())
}

fn record(value: impl Debug) -> String {
    format!("tables::{value:#?}").replace('\n', "\n    ")
}

/// A byte string, which rustc takes much faster than an array, broken into lines.
fn bytes(bytes: &[u8]) -> String {
    let mut text = String::from("b\"");
    for (n, byte) in bytes.iter().enumerate() {
        if n % 22 == 0 {
            text.push_str("\\\n        ");
        }
        _ = write!(text, "\\x{byte:02X}");
    }
    text + "\""
}

impl Lowered {
    /// The items `use od_runtime::tables`, a check of the format, and `static TABLES`, laid out.
    pub fn table_items(&self) -> String {
        let entries = &self.entries;
        let fields = [
            ("objects", lines(&entries.objects)),
            ("runs", lines(&entries.runs)),
            ("classes", lines(&entries.classes)),
            ("defaults", bytes(&entries.defaults)),
            ("code", bytes(&self.code.code)),
            ("programs", offsets(&self.code.programs)),
            ("shared", offsets(&self.code.shared)),
            ("rules", lines(&self.rules.rules)),
            ("triggers", lines(&self.rules.triggers)),
            ("sources", lines(&self.sources)),
            ("errors", lines(&self.errors)),
            ("layout", record(entries.layout)),
            ("profile", record(self.profile)),
        ];
        let fields: String = fields
            .map(|(name, value)| format!("    {name}: {value},\n"))
            .concat();
        format!(
            "use od_runtime::tables;\n\n\
             const _: () = tables::require_format({FORMAT});\n\
             static TABLES: tables::Tables = tables::Tables {{\n{fields}}};\n"
        )
    }

    /// The items of `impl od_runtime::Dictionary` that do not touch the image.
    pub fn impl_items(&self) -> String {
        let Sizes {
            rpdos,
            tpdos,
            slots,
            consumers,
            buffer,
        } = self.needs.sizes;
        let errors = self.needs.sizes.errors(self.errors.len());
        let (services, ports) = (self.needs.services.0, self.profile.ports);
        format!(
            "const SERVICES: tables::Services = tables::Services({services:#06X});\n\
             type Memory = tables::Fixed<{ports}, {rpdos}, {tpdos}, {slots}, {consumers}, {errors}, {buffer}>;\n\n\
             fn tables(&self) -> &'static tables::Tables {{\n    &TABLES\n}}\n"
        )
    }
}
