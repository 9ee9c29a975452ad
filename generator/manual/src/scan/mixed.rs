//! Cells that hold two facts, facts that take two cells, and cells that stand in another's column.

use crate::cell::role::Role;
use crate::cell::{
    after_to, bracketed, digits, index, is_blank, number, run, starts_with_digit, traits,
};
use crate::lookup::key;
use crate::record::{Facts, Layout, Record};
use crate::vocabulary::{DEFAULT, ELEMENT, RANGE};
use od_model::Kind;

/// Leaves each fact of a row in a cell of its own.
pub(super) fn separate(facts: &mut Facts) {
    for key in [Role::Index, Role::Sub] {
        if facts.get(key).is_some_and(|cell| is_blank(&cell.text)) {
            facts.remove(key);
        }
    }
    // The type of sub-index 0 goes without saying, so that some tables have its range there.
    if facts.subs().is_some_and(|subs| subs.first.rank() == 0)
        && !facts.has(Role::Range)
        && facts.get(Role::Type).is_some_and(|cell| {
            Role::Range.takes(&cell.text) && traits::type_code(&cell.text).is_none()
        })
        && let Some(cell) = facts.remove(Role::Type)
    {
        facts.add(Role::Range, cell);
    }
    for (from, to) in [(Role::Sub, Role::Kind), (Role::Index, Role::Sub)] {
        if let Some(cell) = facts
            .get(from)
            .filter(|cell| {
                !from.takes(&cell.text)
                    && to.takes(&cell.text)
                    && (to == Role::Kind || !facts.has(to))
            })
            .cloned()
        {
            facts.remove(from);
            facts.set(to, cell);
        }
    }
    // `60400010` has the index, the sub-index and the bits, as a PDO's mapping does. Or a remark may follow on another line.
    if let Some(cell) = facts
        .get(Role::Index)
        .filter(|cell| !Role::Index.takes(&cell.text))
    {
        let digits = cell
            .text
            .trim_start_matches("0x")
            .trim_end_matches(['h', 'H']);
        let is_packed = digits.bytes().all(|byte| byte.is_ascii_hexdigit())
            && (digits.len() == 6
                || digits.len() == 8 && matches!(&digits[6..], "08" | "10" | "20"));
        let first = cell
            .text
            .lines()
            .next()
            .filter(|line| index::whole(line).is_some_and(|key| key.is_marked));
        if let Some(own) = is_packed
            .then(|| format!("{}:{}h", &digits[..4], &digits[4..6]))
            .or(first.map(str::to_owned))
        {
            facts.set(Role::Index, cell.with(own));
        }
    }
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
    let is_string = |role| Some(traits::data_type(&facts.get(role)?.text)?.bits().is_none());
    if facts.is_loose
        && !facts.has(Role::Default)
        && is_string(Role::Type) == Some(true)
        && is_string(Role::Range).is_none()
        && let Some(text) = facts.remove(Role::Range)
    {
        facts.add(Role::Default, text);
    }
}

fn split(
    facts: &mut Facts,
    own: Role,
    roles: [Role; 2],
    parts: fn(&str) -> Option<(&str, &str)>,
) -> Option<()> {
    let cell = facts
        .get(own)
        .filter(|_| roles.iter().all(|role| *role == own || !facts.has(*role)))?;
    let cells = <[&str; 2]>::from(parts(&cell.text)?).map(|text| cell.with(text));
    roles
        .into_iter()
        .zip(cells)
        .for_each(|(role, cell)| facts.set(role, cell));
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
    facts.set(
        Role::Type,
        word.with(traits::sized(&word.text, bits)?.name()),
    );
    Some(())
}

/// `0 to 10 (default: 3)`, or a description that says so once.
fn stated_default(facts: &mut Facts, role: Role) -> Option<()> {
    let cell = facts
        .get(role)
        .filter(|_| role == Role::Default || !facts.has(Role::Default))?;
    let (before, after) = DEFAULT
        .split(&cell.text)
        .filter(|(_, after)| DEFAULT.split(after).is_none())?;
    let signed = after
        .trim_start()
        .strip_prefix([':', '='])
        .or(before.ends_with(['(', '[']).then_some(after))?;
    let (own, rest) = run(signed.trim_start(), |c| {
        !matches!(c, ')' | ']' | ';' | '\n')
    });
    number::leading(own)?;
    let (default, range) = (
        cell.with(own),
        cell.with(
            [
                before.trim_end_matches(['(', '[', ' ', '\n', ',', ';']),
                rest.trim_start_matches([')', ']']),
            ]
            .concat(),
        ),
    );
    if role == Role::Range || role == Role::Default && !facts.has(Role::Range) {
        facts.set(Role::Range, range);
    }
    facts.set(Role::Default, default);
    Some(())
}

/// `0 ... [230] ... 480`, with the default between the limits.
fn default_between(facts: &mut Facts) -> Option<()> {
    let cell = facts.get(Role::Default).or(facts.get(Role::Range))?;
    let (low, rest) = cell.text.split_at(cell.text.find('[')?);
    let (default, rest) = bracketed(rest)?;
    after_to(number::leading(low)?.1).and(number::leading(default))?;
    let (default, range) = (
        cell.with(default),
        cell.with(format!("{low} {}", after_to(rest)?)),
    );
    facts.set(Role::Default, default);
    facts.set(Role::Range, range);
    Some(())
}

/// `Range: 1 to 127;` within a description.
fn stated_range(facts: &mut Facts) -> Option<()> {
    let cell = facts
        .get(Role::Description)
        .filter(|_| !facts.has(Role::Range) && !facts.has(Role::High))?;
    let own = RANGE
        .split(&cell.text)?
        .1
        .trim_start()
        .strip_prefix(':')?
        .split(';')
        .next()?
        .trim();
    Role::Range.takes(own).then_some(())?;
    facts.add(Role::Range, cell.with(own));
    Some(())
}

/// The facts of each element of a card whose values are such as `[-01] = 0 [-02] = 1500`; else the card's own.
pub(super) fn elements(mut facts: Facts) -> Vec<Facts> {
    fn marked(text: &str) -> Vec<(&str, &str)> {
        let starts: Vec<_> = text
            .match_indices('[')
            .map(|(at, _)| at)
            .filter(|at| ELEMENT.strip(&text[*at..]).is_some_and(starts_with_digit))
            .chain([text.len()])
            .collect();
        let each = starts
            .windows(2)
            .filter_map(|two| bracketed(&text[two[0]..two[1]]));
        each.take(255)
            .map(|(sub, value)| {
                (
                    digits(&sub[1..]).0,
                    value.trim_matches([' ', '\n', '=', ':']),
                )
            })
            .collect()
    }
    let cells: Vec<_> = facts
        .iter()
        .filter(|(_, cell)| ELEMENT.strip(&cell.text).is_some())
        .map(|(role, cell)| (role, cell.clone()))
        .collect();
    let has_several = cells.iter().any(|(_, cell)| marked(&cell.text).len() > 1);
    let mut all = Vec::<Facts>::new();
    for (role, cell) in cells {
        facts.remove(role);
        for (sub, value) in marked(&cell.text) {
            let at = all
                .iter()
                .position(|own| own.get(Role::Sub).is_some_and(|own| own.text == sub))
                .unwrap_or(all.len());
            if has_several && at == all.len() {
                all.push(Facts::default());
                all[at].add(Role::Sub, cell.with(sub));
            }
            all.get_mut(at)
                .unwrap_or(&mut facts)
                .add(role, cell.with(value));
        }
    }
    if let Some(first) = all
        .first()
        .and_then(Facts::place)
        .filter(|_| !facts.has(Role::Kind))
    {
        facts.add(Role::Kind, first.with("RECORD"));
    }
    all.insert(0, facts);
    all
}

/// Moves an index that stands in the middle of its merged cell up to the first of its sub-indices.
pub(super) fn move_indices_up(rows: &mut [Facts]) {
    let rank = |facts: &Facts| facts.subs().map(|subs| subs.first.rank());
    for at in 1..rows.len() {
        let is_alone = rows[at].iter().count() == 1;
        let Some(mut next) = rank(&rows[at])
            .or_else(|| {
                rank(
                    rows.get(at + 1)
                        .filter(|next| is_alone && !next.has(Role::Index))?,
                )
            })
            .filter(|_| rows[at].has(Role::Index))
        else {
            continue;
        };
        let mut first = at;
        while let Some(own) = first
            .checked_sub(1)
            .filter(|above| !rows[*above].has(Role::Index))
            .and_then(|above| rank(&rows[above]))
            .filter(|own| *own < next)
        {
            (first, next) = (first - 1, own);
        }
        // The row above may be that object's own: its title, or an earlier sub-index.
        let is_claimed = first.checked_sub(1).is_some_and(|above| {
            rank(&rows[above]).map_or(
                rows[above].has(Role::Index) && !rows[above].has(Role::Access),
                |own| own < next,
            )
        });
        let is_claimed = is_claimed && !rows[first - 1].is_variable();
        if first < at
            && next <= 1
            && !is_claimed
            && let Some(index) = rows[at].remove(Role::Index)
        {
            rows[first].add(Role::Index, index);
        }
    }
}

/// Moves what a record's rows say about the whole object to the object, and gives an array its elements.
pub(super) fn settle(record: &mut Record) {
    // A row such as `2100h .0 to .10 | Record` is the title of the rows under it.
    if let [title, others @ ..] = &record.entries[..]
        && title.subs().is_some_and(|subs| subs.first != subs.last)
        && title
            .get(Role::Type)
            .map_or(title.iter().count() == 1 && !others.is_empty(), |cell| {
                Role::Kind.takes(&cell.text) && !title.states(Role::Type)
            })
    {
        let mut title = record.entries.remove(0);
        title.remove(Role::Sub);
        record.object.fill(title);
    }
    let counted = || {
        let count = number::whole(&record.object.get(Role::Count)?.text)?
            .try_into()
            .ok()
            .filter(|count| *count > 1)?;
        let is_array = record
            .object
            .get(Role::Kind)
            .is_some_and(|cell| traits::kind(&cell.text) == Some(Kind::Array));
        Some((
            record
                .object
                .get(Role::Type)
                .filter(|_| is_array)?
                .text
                .as_str(),
            count,
        ))
    };
    if let Some(cell) = record.object.get(Role::Type)
        && let Some((element, count)) = traits::array_of(&cell.text).or_else(counted)
    {
        let (element, mut elements) = (cell.with(element), Facts::default());
        elements.add(Role::Sub, cell.with(format!("1h to 0x{count:X}")));
        record.object.set(Role::Type, element);
        if record.entries.is_empty() {
            record.entries.push(elements);
            record.layout = Layout::Rows;
        }
    }
    // A name that all entries share is the object's, where their descriptions tell them apart.
    if let [count, _, ..] = &record.entries[..]
        && let Some(name) = count
            .get(Role::Name)
            .filter(|_| !record.object.has(Role::Name))
            .cloned()
        && count.subs().is_some_and(|subs| subs.first.rank() == 0)
        && record.entries.iter().all(|facts| {
            facts.has(Role::Description)
                && facts
                    .get(Role::Name)
                    .is_none_or(|own| own.text == name.text)
        })
    {
        record
            .entries
            .iter_mut()
            .for_each(|facts| _ = facts.remove(Role::Name));
        record.object.add(Role::Name, name);
    }
}
