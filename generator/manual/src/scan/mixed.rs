//! Cells that hold two facts, facts that take two cells, and cells that stand in another's column.

use crate::cell::role::Role;
use crate::cell::{after_to, bracketed, digits, index, is_blank, is_hex_digits, number, run};
use crate::cell::{starts_with_digit, traits};
use crate::lookup::key;
use crate::record::{Facts, Layout, Record};
use crate::vocabulary::{DEFAULT, ELEMENT, RANGE};
use itertools::Itertools;
use od_model::Kind;

/// Leaves each fact of a row in a cell of its own.
pub(super) fn separate(facts: &mut Facts) {
    for key in [Role::Index, Role::Sub] {
        if is_blank(facts.text(key)) {
            facts.remove(key);
        }
    }
    // The type of sub-index 0 goes without saying, so that some tables have its range there.
    let text = facts.text(Role::Type);
    let is_range = || Role::Range.takes(text) && traits::type_code(text).is_none();
    if facts.rank() == Some(0) && !facts.has(Role::Range) && is_range() {
        facts.shift(Role::Type, Role::Range);
    }
    let belongs = |facts: &Facts, from, to: Role| !facts.states(from) && to.takes(facts.text(from));
    if belongs(facts, Role::Sub, Role::Kind) {
        facts.remove(Role::Kind);
        facts.shift(Role::Sub, Role::Kind);
    }
    if !facts.has(Role::Sub) && belongs(facts, Role::Index, Role::Sub) {
        facts.shift(Role::Index, Role::Sub);
    }
    packed_index(facts);
    for own in [Role::Type, Role::Access] {
        split(
            facts,
            own,
            [Role::Type, Role::Access],
            traits::type_and_access,
        );
    }
    split(
        facts,
        Role::Access,
        [Role::Access, Role::Pdo],
        traits::access_and_pdo,
    );
    size(facts);
    for role in [Role::Default, Role::Range, Role::Description] {
        stated_default(facts, role);
    }
    stated_range(facts);
    default_between(facts);
    // A string has no range, so words that were dealt to that column are its default.
    let is_string = facts.is_loose && facts.data_type().is_some_and(|own| own.bits().is_none());
    if is_string && !facts.has(Role::Default) && !traits::is_type(facts.text(Role::Range)) {
        facts.shift(Role::Range, Role::Default);
    }
}

/// `60400010` has the index, the sub-index and the bits, as a PDO's mapping does. Or a remark may follow on another line.
fn packed_index(facts: &mut Facts) -> Option<()> {
    let cell = facts
        .get(Role::Index)
        .filter(|_| !facts.states(Role::Index))?;
    let digits = cell
        .text
        .trim_start_matches("0x")
        .trim_end_matches(['h', 'H']);
    let own = match digits.get(6..) {
        Some("" | "08" | "10" | "20") if is_hex_digits(digits) => {
            format!("{}:{}h", &digits[..4], &digits[4..6])
        }
        _ => cell
            .text
            .lines()
            .take(1)
            .find(|own| index::is_marked(own))?
            .into(),
    };
    facts.set(Role::Index, cell.with(own));
    Some(())
}

/// Finds the two facts in a text.
type Parts = fn(&str) -> Option<(&str, &str)>;

/// Makes a cell in each of two roles of the one in the role `own`, unless the other role has a cell.
fn split(facts: &mut Facts, own: Role, [first, second]: [Role; 2], parts: Parts) -> Option<()> {
    let other = if own == first { second } else { first };
    let cell = facts.get(own).filter(|_| !facts.has(other))?.clone();
    let texts = parts(&cell.text)?;
    facts.set(first, cell.with(texts.0));
    facts.set(second, cell.with(texts.1));
    Some(())
}

/// `Unsigned | 2 bytes`, and `int | 32 bit`, where the word alone leaves the size open.
fn size(facts: &mut Facts) -> Option<()> {
    let (size, word) = (facts.get(Role::Size)?, facts.get(Role::Type)?);
    let (count, unit) = number::leading(&size.text)?;
    let bits = match (count.whole()?, key(unit).trim_end_matches('s')) {
        (bytes, "byte") | (bytes @ 1..8, "") => 8 * bytes,
        (bits, "bit") | (bits @ 16.., "") => bits,
        // A bare 8 may count either.
        _ => return None,
    };
    let sized = traits::sized(&word.text, bits)?;
    facts.set(Role::Type, word.with(sized.name()));
    Some(())
}

/// `0 to 10 (default: 3)`, or a description that says so once.
fn stated_default(facts: &mut Facts, role: Role) -> Option<()> {
    (role == Role::Default || !facts.has(Role::Default)).then_some(())?;
    let cell = facts.get(role)?.clone();
    let (before, after) = DEFAULT.split(&cell.text)?;
    let signed = after.trim_start().strip_prefix([':', '=']);
    let signed = signed.or(before.ends_with(['(', '[']).then_some(after))?;
    let (own, rest) = run(signed.trim_start(), |c| !")];\n".contains(c));
    number::leading(own).filter(|_| !DEFAULT.is_within(after))?;
    if role == Role::Range || role == Role::Default && !facts.has(Role::Range) {
        let before = before.trim_end_matches(['(', '[', ' ', '\n', ',', ';']);
        let range = [before, rest.trim_start_matches([')', ']'])].concat();
        facts.set(Role::Range, cell.with(range));
    }
    facts.set(Role::Default, cell.with(own));
    Some(())
}

/// `0 ... [230] ... 480`, with the default between the limits.
fn default_between(facts: &mut Facts) -> Option<()> {
    let cell = facts.get(Role::Default).or(facts.get(Role::Range))?.clone();
    let (low, rest) = cell.text.split_at(cell.text.find('[')?);
    let (default, rest) = bracketed(rest)?;
    after_to(number::leading(low)?.1).and(number::leading(default))?;
    let range = format!("{low} {}", after_to(rest)?);
    facts.set(Role::Default, cell.with(default));
    facts.set(Role::Range, cell.with(range));
    Some(())
}

/// `Range: 1 to 127;` within a description.
fn stated_range(facts: &mut Facts) -> Option<()> {
    (!facts.has_any(&[Role::Range, Role::High])).then_some(())?;
    let cell = facts.get(Role::Description)?;
    let rest = RANGE.split(&cell.text)?.1.trim_start().strip_prefix(':')?;
    let own = cell.with(rest.split(';').next()?.trim());
    Role::Range
        .takes(&own.text)
        .then(|| facts.add(Role::Range, own))
}

/// The sub-index and the value of each element in a text such as `[-01] = 0 [-02] = 1500`.
fn marked(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let brackets = text.match_indices('[').map(|(at, _)| at);
    let starts = brackets.filter(|at| ELEMENT.strip(&text[*at..]).is_some_and(starts_with_digit));
    let bounds = starts.chain([text.len()]).tuple_windows();
    bounds.take(255).filter_map(|(start, end)| {
        let (sub, value) = bracketed(&text[start..end])?;
        let value = value.trim_matches([' ', '\n', '=', ':']);
        Some((digits(&sub[1..]).0, value))
    })
}

/// The facts of a card, and of each element if its values are those of several.
pub(super) fn elements(facts: Facts) -> Vec<Facts> {
    let cells = facts.iter().filter(|(_, cell)| ELEMENT.starts(&cell.text));
    let has_several = cells.clone().any(|own| marked(&own.1.text).count() > 1);
    let mut all = vec![facts.clone()];
    for (role, cell) in cells {
        all[0].remove(role);
        for (sub, value) in marked(&cell.text) {
            let known = (1..all.len()).find(|at| all[*at].text(Role::Sub) == sub);
            let at = known.unwrap_or(if has_several { all.len() } else { 0 });
            if at == all.len() {
                all.push(Facts::of([(Role::Sub, cell.with(sub))]));
            }
            all[at].add(role, cell.with(value));
        }
    }
    if let [object, first, ..] = &mut all[..]
        && let Some(place) = first.place().filter(|_| !object.has(Role::Kind))
    {
        object.add(Role::Kind, place.with("RECORD"));
    }
    all
}

/// Moves an index that stands in the middle of its merged cell up to the first of its sub-indices.
pub(super) fn move_indices_up(rows: &mut [Facts]) {
    let unindexed = |facts: &Facts| (!facts.has(Role::Index)).then(|| facts.rank())?;
    for at in 1..rows.len() {
        let below = rows.get(at + 1).filter(|_| rows[at].iter().len() == 1);
        let rank = || rows[at].rank().or_else(|| unindexed(below?));
        let Some(mut next) = rows[at].has(Role::Index).then(rank).flatten() else {
            continue;
        };
        let mut first = at;
        while let Some(own) = rows[..first]
            .last()
            .and_then(unindexed)
            .filter(|own| *own < next)
        {
            (first, next) = (first - 1, own);
        }
        // The row above may be that object's own: its title, or an earlier sub-index.
        let claims = |above: &Facts| {
            let is_title = above.has(Role::Index) && !above.has(Role::Access);
            above.rank().map_or(is_title, |own| own < next) && !above.is_variable()
        };
        if first < at
            && next <= 1
            && !rows[..first].last().is_some_and(claims)
            && let Some(index) = rows[at].remove(Role::Index)
        {
            rows[first].add(Role::Index, index);
        }
    }
}

/// Moves what a record's rows say about the whole object to the object, and gives an array its elements.
pub(super) fn settle(record: &mut Record) {
    let Record {
        object, entries, ..
    } = record;
    let is_kind = |row: &Facts| Role::Kind.takes(row.text(Role::Type)) && !row.states(Role::Type);
    // A row such as `2100h .0 to .10 | Record` is the title of the rows under it.
    if let [title, others @ ..] = &entries[..]
        && title.subs().is_some_and(|subs| subs.first != subs.last)
        && (is_kind(title) || title.iter().len() == 1 && !others.is_empty())
    {
        let mut title = entries.remove(0);
        title.remove(Role::Sub);
        object.fill(title);
    }
    let count = number::whole(object.text(Role::Count)).and_then(|own| u8::try_from(own).ok());
    let is_array = traits::kind(object.text(Role::Kind)) == Some(Kind::Array);
    let counted = count.filter(|own| is_array && *own > 1);
    if let Some(cell) = object.get(Role::Type).cloned()
        && let Some((element, count)) =
            traits::array_of(&cell.text).or(Some(&*cell.text).zip(counted))
    {
        object.set(Role::Type, cell.with(element));
        if entries.is_empty() {
            let subs = cell.with(format!("1h to 0x{count:X}"));
            entries.push(Facts::of([(Role::Sub, subs)]));
            record.layout = Layout::Rows;
        }
    }
    // A name that all entries share is the object's, where their descriptions tell them apart.
    if let [count, _, ..] = &entries[..]
        && let Some(name) = count.get(Role::Name).cloned()
        && count.rank() == Some(0)
        && !object.has(Role::Name)
        && entries.iter().all(|own| own.has(Role::Description))
        && entries
            .iter()
            .all(|own| ["", &name.text].contains(&own.text(Role::Name)))
    {
        entries
            .iter_mut()
            .for_each(|own| _ = own.remove(Role::Name));
        object.add(Role::Name, name);
    }
}
