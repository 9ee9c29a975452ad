//! Cells that hold two facts, and facts that take two cells.

use crate::read::manual::cells::column::Column;
use crate::read::manual::cells::{number, types, words};
use crate::read::manual::draft::{Draft, Facts, Layout};

/// Leaves each fact of a draft in a cell of its own.
pub(super) fn separate(draft: &mut Draft) {
    for facts in draft.entries.iter_mut().chain([&mut draft.object]) {
        split(facts, Column::Type, Column::Access, types::type_and_access);
        split(facts, Column::Access, Column::Pdo, words::access_and_pdo);
        size(facts);
        stated_default(facts);
        string_default(facts);
    }
    array(draft);
    object_name(draft);
}

fn split(facts: &mut Facts, own: Column, other: Column, parts: fn(&str) -> Option<(&str, &str)>) {
    let Some(cell) = facts.get(own).filter(|_| !facts.has(other)) else {
        return;
    };
    if let Some((first, second)) = parts(&cell.text) {
        let (first, second) = (cell.with(first), cell.with(second));
        facts.set(own, first);
        facts.set(other, second);
    }
}

/// `Unsigned | 2 bytes`, and `int | 32 bit`, where the word alone leaves the size open.
fn size(facts: &mut Facts) -> Option<()> {
    let (size, word) = (facts.get(Column::Size)?, facts.get(Column::Type)?);
    let open = [
        "unsigned",
        "signed",
        "integer",
        "int",
        "uint",
        "unsignedint",
        "signedint",
    ];
    open.contains(&words::key(&word.text).as_str())
        .then_some(())?;
    let (count, unit) = number::leading(&size.text)?;
    let bits = match (count.whole()?, words::key(unit).trim_end_matches('s')) {
        (bytes, "byte") | (bytes @ 1..8, "") => 8 * bytes,
        (bits, "bit") | (bits @ 16.., "") => bits,
        // A bare 8 may count either.
        _ => return None,
    };
    facts.set(Column::Type, word.with(format!("{}{bits}", word.text)));
    Some(())
}

/// `0 to 10 (default: 3)`, or a description that ends so.
fn stated_default(facts: &mut Facts) {
    let stated = pattern!(
        r"(?i)[(\[]default(?: value)? ?[:=]? ?(-?[0-9][^()\[\]]*)[)\]]|\bdefault(?: value)? ?[:=] ?(-?[0-9]\w*(?:[.,][0-9]+)*(?: ?\+ ?node[- ]?id)?)"
    );
    for column in [Column::Default, Column::Range, Column::Description] {
        let Some(cell) = facts
            .get(column)
            .filter(|_| column == Column::Default || !facts.has(Column::Default))
        else {
            continue;
        };
        let mut all = stated.captures_iter(&cell.text);
        let (Some(found), None) = (all.next(), all.next()) else {
            continue;
        };
        let default = found.get(1).or(found.get(2)).map_or("", |own| own.as_str());
        let (default, range) = (
            cell.with(default),
            cell.with(stated.replace(&cell.text, "").trim_matches([' ', ',', ';'])),
        );
        drop(all);
        if column == Column::Range || column == Column::Default && !facts.has(Column::Range) {
            facts.set(Column::Range, range);
        }
        facts.set(Column::Default, default);
    }
}

/// A string has no range, so words that were dealt to that column are its default.
fn string_default(facts: &mut Facts) -> Option<()> {
    let is_string = |column| Some(types::data_type(&facts.get(column)?.text)?.bits().is_none());
    (facts.loose
        && !facts.has(Column::Default)
        && is_string(Column::Type)?
        && is_string(Column::Range).is_none())
    .then_some(())?;
    let text = facts.remove(Column::Range)?;
    facts.add(Column::Default, text);
    Some(())
}

/// Gives an object of a type such as `UINT8[4]` its elements.
fn array(draft: &mut Draft) -> Option<()> {
    let cell = draft.object.get(Column::Type)?;
    let (element, count) = types::array_of(&cell.text)?;
    let (element, subs) = (cell.with(element), cell.with(format!("1h to 0x{count:X}")));
    draft.object.set(Column::Type, element);
    if draft.entries.is_empty() {
        let mut elements = Facts::default();
        elements.add(Column::Sub, subs);
        draft.entries.push(elements);
        draft.layout = Layout::Rows;
    }
    Some(())
}

/// Gives the object a name that is the same for all its entries, where their descriptions tell them apart.
fn object_name(draft: &mut Draft) -> Option<()> {
    let [count, _, ..] = &draft.entries[..] else {
        return None;
    };
    let name = count
        .get(Column::Name)
        .filter(|_| !draft.object.has(Column::Name))?
        .clone();
    let is_shared = |facts: &Facts| {
        facts.has(Column::Description)
            && facts
                .get(Column::Name)
                .is_none_or(|own| own.text == name.text)
    };
    let is_count = number::whole(&count.get(Column::Sub)?.text) == Some(0);
    (is_count && draft.entries.iter().all(is_shared)).then_some(())?;
    draft
        .entries
        .iter_mut()
        .for_each(|facts| _ = facts.remove(Column::Name));
    draft.object.add(Column::Name, name);
    Some(())
}
