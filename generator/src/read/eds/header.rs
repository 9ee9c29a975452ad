//! Reads the sections that are no objects.

use super::ini::Section;
use super::layout::Layout;
use super::objects::Reader;
use crate::interchange::cia306::{BIT_RATES, LISTS, list_of};
use crate::read::fields::Text;
use od_model::literal;
use od_model::{Info, Span};
use std::collections::HashSet;

impl<'a> Reader<'a, '_> {
    pub(super) fn number<T: TryFrom<i128>>(
        &mut self,
        section: Option<&Section<'a>>,
        key: &str,
    ) -> Option<T> {
        let given = self.ini.get(section?, key)?.filled()?;
        let number = literal::plain(given.text);
        if number.is_none() {
            let message = format!(
                "`{}` is no number that {key} can hold, and is left out",
                given.text
            );
            self.builder.warn("unreadable-value", given.span, message);
        }
        number
    }

    fn is_set(&self, section: Option<&Section<'a>>, key: &str) -> bool {
        let given = section.and_then(|section| self.ini.get(section, key));
        given.and_then(|given| literal::flag(given.text)) == Some(true)
    }

    pub(super) fn info(&mut self, layout: &Layout<'a>, start: Span) -> Info {
        let (file, device) = (layout.section("fileinfo"), layout.section("deviceinfo"));
        if device.is_none() {
            self.builder
                .warn("missing-section", start, "there is no section [DeviceInfo]");
        }
        let commissioning = layout.commissioning();
        let dummies = layout.section("dummyusage");
        let comments = layout.section("comments");
        let lines = comments.map_or(&[][..], |section| self.ini.keys(section));
        Info {
            name: self.words(device, "ProductName"),
            description: self.words(file, "Description"),
            vendor_name: self.words(device, "VendorName"),
            vendor_id: self.number(device, "VendorNumber"),
            product_code: self.number(device, "ProductNumber"),
            revision: self.number(device, "RevisionNumber"),
            order_code: self.words(device, "OrderCode"),
            file_version: self.number(file, "FileVersion"),
            file_revision: self.number(file, "FileRevision"),
            bit_rates: BIT_RATES
                .into_iter()
                .filter(|rate| self.is_set(device, &format!("BaudRate_{rate}")))
                .collect(),
            lss: self.is_set(device, "LSS_Supported"),
            granularity: self.number(device, "Granularity"),
            dummies: (1..=7)
                .filter(|code| self.is_set(dummies, &format!("Dummy000{code}")))
                .collect(),
            comments: (lines.iter().filter(|key| is_line(key.name)))
                .map(|key| {
                    comments
                        .and_then(|section| self.exact(section, key.name))
                        .unwrap_or_else(|| key.value.to_owned())
                })
                .collect(),
            node_id: self
                .number(commissioning, "NodeID")
                .filter(|id| (1..=127).contains(id)),
            bit_rate: self
                .number(commissioning, "Baudrate")
                .filter(|rate| *rate != 0),
            ..Info::default()
        }
    }

    /// Compares the lists with the sections, which decide what exists.
    pub(super) fn check_lists(&mut self, layout: &Layout<'a>) {
        let mut listed = HashSet::new();
        for (list, name) in LISTS.iter().enumerate() {
            let Some(section) = layout.section(&name.to_ascii_lowercase()) else {
                continue;
            };
            let keys = self.ini.keys(section).iter();
            let slots: Vec<_> = keys
                .filter(|key| literal::plain::<u32>(key.name).is_some())
                .collect();
            let count = self.ini.get(section, "SupportedObjects");
            if count.and_then(|count| literal::plain(count.text)) != Some(slots.len()) {
                let message = format!("this list should say SupportedObjects={}", slots.len());
                let span = count.map_or(self.ini.span(section.name), |count| count.span);
                self.builder.warn("object-list", span, message);
            }
            for slot in slots {
                let Text { text, span } = self.ini.text(slot.value);
                let message = match literal::plain::<u16>(text) {
                    None => format!("`{text}` is no index"),
                    Some(index) if !listed.insert(index) => format!("{index:04X}h is listed twice"),
                    Some(index) if !layout.families.contains_key(&index) => {
                        format!("{index:04X}h is listed, but has no section")
                    }
                    Some(index @ 0x1000..) if list_of(index) != list => {
                        format!("{index:04X}h belongs in another list")
                    }
                    Some(_) => continue,
                };
                self.builder.warn("object-list", span, message);
            }
        }
        for (index, family) in layout.families.range(0x1000..) {
            if let Some(section) = family.object.filter(|_| !listed.contains(index)) {
                let message = format!("{index:04X}h is in no list of objects; it is kept");
                self.builder
                    .warn("object-list", self.ini.span(section.name), message);
            }
        }
    }
}

/// Whether a key of `[Comments]` is one of `Line1`, `Line2` and so on.
pub(super) fn is_line(key: &str) -> bool {
    key.get(4..).and_then(literal::plain::<u32>).is_some()
}
