//! Reads what an EDS says beyond the standard keys, so that an export can give it back.

use super::header::is_line;
use super::ini::Section;
use super::layout::Layout;
use super::objects::Reader;
use crate::interchange::cia306::{self, BIT_RATES, COMMISSIONING, EXACT, LISTS, PDO_COUNTS, QUIET};
use crate::notation::join_unit;
use crate::read::fields::Text;
use indexmap::IndexMap;
use od_eds::Key;
use od_model::literal;
use od_model::{Device, Info, Kept, Remark};

pub(super) fn is_any(key: &str, names: &[&str]) -> bool {
    names.iter().any(|name| name.eq_ignore_ascii_case(key))
}

/// Whether the model holds a key of one of odgen's own sections.
fn is_modelled(section: &str, key: &str, info: &Info) -> bool {
    let numbered = |prefix: &str| {
        let (word, number) = key.split_at_checked(prefix.len())?;
        literal::plain::<u16>(number).filter(|_| word.eq_ignore_ascii_case(prefix))
    };
    match section {
        "FileInfo" => is_any(key, &["FileVersion", "FileRevision", "Description"]),
        "DeviceInfo" => {
            let names = [
                "VendorName",
                "VendorNumber",
                "ProductName",
                "ProductNumber",
                "RevisionNumber",
                "OrderCode",
                "Granularity",
                "LSS_Supported",
            ];
            is_any(key, &names)
                || numbered("BaudRate_").is_some_and(|rate| BIT_RATES.contains(&rate))
        }
        // A node-ID of 255 and a bit rate of 0 say that there is none yet.
        COMMISSIONING => {
            is_any(key, &["NodeID"]) && info.node_id.is_some()
                || is_any(key, &["Baudrate"]) && info.bit_rate.is_some()
        }
        "DummyUsage" => numbered("Dummy").is_some_and(|code| (1..=7).contains(&code)),
        "Comments" => is_any(key, &["Lines"]) || is_line(key),
        _ if LISTS.contains(&section) => {
            is_any(&key.replace(' ', ""), &["SupportedObjects"])
                || literal::plain::<u32>(key).is_some()
        }
        _ => false,
    }
}

/// Whether the writer gives a key this value anyway, or needs a number where the file has none.
fn is_implied(section: &str, key: &str, value: &str, device: &Device) -> bool {
    let count = PDO_COUNTS
        .iter()
        .find(|(name, _)| section == "DeviceInfo" && name.eq_ignore_ascii_case(key));
    let count = count.map(|(_, transmit)| {
        device
            .pdos()
            .filter(|pdo| pdo.transmit == *transmit)
            .count()
    });
    let usual = cia306::usual(section, key);
    match count.or_else(|| literal::plain(usual?)) {
        Some(number) => literal::plain::<usize>(value).is_none_or(|given| given == number),
        None if section == COMMISSIONING && is_any(key, &["NodeName"]) => {
            value == cia306::line_value(key, &device.info.name)
        }
        // python-canopen fails on an empty number.
        None if section == COMMISSIONING && is_any(key, &["NodeID", "Baudrate"]) => {
            literal::plain::<u16>(value).is_none()
        }
        None => usual == Some(value),
    }
}

impl<'a> Reader<'a, '_> {
    /// The text in odgen's comments `;PREFIXkey=...`, which may run over several lines.
    fn commented(&self, section: &Section<'a>, prefix: &str, key: &str) -> Option<String> {
        let comments = self.ini.comments(section).iter();
        let parts = comments.filter_map(|line| {
            line.strip_prefix(prefix)?
                .strip_prefix(key)?
                .strip_prefix('=')
        });
        cia306::unescape(&parts.collect::<String>())
    }

    /// The text that odgen could not write as a key's value, unless the key has been edited since.
    pub(super) fn exact(&self, section: &Section<'a>, key: &str) -> Option<String> {
        let exact = self.commented(section, EXACT, key)?;
        (cia306::line_value(key, &exact) == self.ini.value(section, key)?).then_some(exact)
    }

    /// The text of a key, or of the comment that stands in for it; empty if there is neither.
    pub(super) fn words(&self, section: Option<&Section<'a>>, key: &str) -> String {
        let text = |section| match self.ini.value(section, key) {
            Some(given) => self
                .exact(section, key)
                .or_else(|| Some(literal::unquoted(given).to_owned())),
            None => self.commented(section, QUIET, key),
        };
        section.and_then(text).unwrap_or_default()
    }

    /// The unit of one count, from python-canopen's keys `Factor` and `Unit`.
    pub(super) fn unit(&mut self, section: &Section<'a>) -> String {
        let name = self.words(Some(section), "Unit");
        let given = self.ini.get(section, "Factor").and_then(Text::filled);
        let factor = match given {
            Some(given) => literal::uncommented(given.text).to_owned(),
            None => self.commented(section, QUIET, "Factor").unwrap_or_default(),
        };
        let number = factor
            .parse()
            .ok()
            .filter(|number: &f64| number.is_normal());
        if let (Some(given), None) = (given, number) {
            let message =
                format!("the factor `{factor}` is no number to scale by, and is left out");
            self.builder.warn("unreadable-value", given.span, message);
        }
        join_unit(number.unwrap_or(1.0), &name)
    }

    /// The comments of a section, and those of its `keys` that are not `held` elsewhere. Of a repeated key the last counts.
    pub(super) fn remarks(
        &self,
        section: &Section<'a>,
        keys: &[Key<'a>],
        held: impl Fn(&str) -> bool,
    ) -> Vec<Remark> {
        let keys = keys.iter().filter(|key| !held(key.name));
        let keys: IndexMap<_, _> = keys.map(|key| (key.name.to_lowercase(), key)).collect();
        let keys = keys
            .values()
            .map(|key| Remark::Key(key.name.to_owned(), key.value.to_owned()));
        comments(self.ini.comments(section)).chain(keys).collect()
    }

    /// All that a file says outside its objects, and that `device` has no field for.
    pub(super) fn kept(&self, layout: &Layout<'a>, device: &Device, named_eds: bool) -> Kept {
        let mut sections = IndexMap::<String, Vec<Remark>>::new();
        sections.insert(String::new(), comments(self.ini.preamble()).collect());
        // An index below 1000h defines a type, which an entry may refer to.
        let types = layout.families.range(..0x1000).flat_map(|(_, family)| {
            family
                .object
                .into_iter()
                .chain(family.subs.iter().map(|(_, section)| *section))
        });
        for section in layout
            .named
            .values()
            .copied()
            .chain(types)
            .filter(|section| !section.name.is_empty())
        {
            let own = match layout.commissioning() {
                Some(commissioning) if std::ptr::eq(commissioning, section) => Some(COMMISSIONING),
                _ => cia306::own_section(section.name),
            };
            let name = own.unwrap_or(section.name);
            let mut remarks = self.remarks(section, self.ini.keys(section), |key| {
                is_modelled(name, key, &device.info)
            });
            remarks.retain(|remark| !matches!(remark, Remark::Key(key, value) if is_implied(name, key, value, device)));
            // odgen writes its other sections in any case.
            if matches!(own, None | Some("Comments")) || !remarks.is_empty() {
                sections.insert(name.to_owned(), remarks);
            }
        }
        sections.retain(|name, remarks| !name.is_empty() || !remarks.is_empty());
        let configured = layout.commissioning().is_some()
            || sections.keys().any(|name| cia306::is_for_one_node(name))
            || device
                .objects
                .iter()
                .any(|object| object.kept.iter().any(cia306::is_node_key))
            || device.entries().any(|(_, entry)| {
                entry.configured.is_some() || entry.kept.iter().any(cia306::is_node_key)
            });
        Kept {
            sections: sections
                .into_iter()
                .map(|(name, remarks)| od_model::Section { name, remarks })
                .collect(),
            configured_eds: named_eds && configured,
            unread: Vec::new(),
        }
    }
}

/// The comments that are not odgen's own.
fn comments<'a>(lines: &'a [&str]) -> impl Iterator<Item = Remark> + 'a {
    let is_own = |line: &str| {
        let key = line
            .split_once('=')
            .and_then(|(key, _)| key.strip_prefix(EXACT).or(key.strip_prefix(QUIET)));
        key.is_some_and(|key| key.starts_with(char::is_uppercase) && !key.contains(' '))
    };
    let foreign = lines.iter().filter(move |line| !is_own(line));
    foreign.map(|line| Remark::Comment((*line).to_owned()))
}
