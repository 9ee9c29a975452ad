//! Makes grids of lines whose pieces stand in columns: the tables of plain text, and those that a PDF does not frame.

use super::{Cell, Row, Shape};
use crate::cell::role::{Role, is_heading, is_key, is_trait};
use crate::cell::{is_ellipsis, traits};
use crate::look::heading::{self, Weight};
use crate::look::{header, pairs};
use crate::tally::{count, streak};
use itertools::{Itertools, chain};

/// The most lines between two rows of one table.
const MAX_WRAPPED: usize = 40;
/// The most lines above a row of headings that are part of it, and the most lines of a label with its value.
const MAX_LINES: usize = 6;

pub(super) fn grids(rows: Vec<Row>) -> Vec<Row> {
    let (mut all, mut rows) = (Vec::with_capacity(rows.len()), rows.into_iter().peekable());
    while let Some(row) = rows.next() {
        if !row.is_line() {
            all.push(row);
            continue;
        }
        let others = rows.peeking_take_while(|next| next.is_line() && !next.is_first);
        let lines = labelled_bands(&chain([row], others).collect_vec());
        let mut at = 0;
        while let Some(line) = lines.get(at) {
            let table = Table::find(&lines[at..]);
            at += table.as_ref().map_or(1, |table| table.lines.len());
            all.extend(table.map_or_else(|| vec![line.clone()], Table::rows));
        }
    }
    all
}

/// Makes one line of a label and its value between two rules, where either of them wraps.
fn labelled_bands(lines: &[Row]) -> Vec<Row> {
    let joined = |band: &[Row]| {
        (band[0].is_ruled && (2..=MAX_LINES).contains(&band.len())).then_some(())?;
        let pieces = band.iter().flat_map(|line| &line.cells);
        let extents = pieces.clone().map(|piece| piece.extent);
        let left = extents.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let side = |own| Cell::join('\n', pieces.clone().filter(|p| p.is_under(left) == own));
        let (label, value) = (side(true), side(false));
        let is_pair = is_heading(&label.text)
            && !value.is_empty()
            && label.overlap(value.extent) < 0.0
            && band.iter().all(|line| line.cells.len() < 3);
        is_pair.then(|| vec![band[0].recast(vec![label, value], Shape::Line)])
    };
    let mut bands = lines.chunk_by(|_, next| !next.is_ruled);
    // The last band has no rule under it.
    let last = bands.next_back().unwrap_or_default();
    let closed = bands.flat_map(|band| joined(band).unwrap_or_else(|| band.to_vec()));
    chain(closed, last.to_vec()).collect()
}

/// The line with a piece for each address, type and access that is only one blank from its neighbour.
fn parted(line: &Row) -> Row {
    let mut cells = Vec::<Cell>::new();
    for cell in &line.cells {
        let mut words = cell.words();
        if words.len() < 2
            || line.cells.len() < 3
            || is_key(&cell.text) && words.len() > 2
            || traits::is_type(&cell.text)
            || Role::Access.takes(&cell.text)
        {
            cells.push(cell.clone());
            continue;
        }
        let is_sure = |word: &Cell| traits::is_sure_trait(&word.text);
        let is_at_left = cells.len() < 2 && cells.iter().all(|cell| is_key(&cell.text));
        let is_address = |word: &Cell| is_at_left && word.text.len() > 1 && is_key(&word.text);
        let leading = streak(&words[..2], |word| is_address(word) || is_sure(word));
        let trailing = streak(words[leading..].iter().rev().take(2), is_sure);
        let last = words.split_off(words.len() - trailing);
        let middle = Row::new(words.split_off(leading), Shape::Line).map(|middle| middle.joined());
        cells.extend(chain!(words, middle, last));
    }
    Row { cells, ..*line }
}

/// Whether a line has a type or an access among several pieces, and no labels.
fn is_entry(row: &Row) -> bool {
    row.cells.len() > 2 && row.texts().any(is_trait) && pairs::known(row).is_empty()
}

/// One line of a table.
#[derive(Default)]
struct Line {
    row: Row,
    /// Whether it starts with an index or a sub-index.
    has_key: bool,
    /// Whether it has a type or an access.
    has_trait: bool,
}

impl Line {
    /// Whether it has a row's key or its type. Any other line has only the rest of cells that wrap.
    fn is_main(&self) -> bool {
        self.has_key || self.has_trait
    }
}

#[derive(Default)]
struct Table {
    lines: Vec<Line>,
    /// How many of the first lines are headings.
    headings: usize,
    columns: Columns,
}

impl Table {
    /// The table that starts at the first line: with its headings, or with an entry where it goes on after a page break.
    fn find(lines: &[Row]) -> Option<Self> {
        let (first, mut table) = (&lines[0], Self::default());
        first.cells.iter().find(|cell| cell.extent.1 > 0.0)?;
        table.headings = header::lines(&lines[..lines.len().min(MAX_LINES + 1)]);
        if table.headings == 0 {
            // In an unknown language the headings are the words above the first entry.
            let has_entry = |at| lines.get(at).is_some_and(|line| is_entry(&parted(line)));
            (first.cells.len() > 2).then_some(())?;
            table.headings = usize::from(!header::has_value(first) && has_entry(1));
            (table.headings > 0 || has_entry(0)).then_some(())?;
        }
        let headings = lines[..table.headings]
            .iter()
            .map(header::parted)
            .collect_vec();
        let widest = headings.iter().max_by_key(|row| row.cells.len());
        let seed = widest.map_or_else(|| parted(first), Row::clone);
        // Lines of words with a stray gap here and there have no columns.
        let is_crowded = widest.is_some_and(|row| row.filled().any(header::is_crowded));
        (seed.cells.len() > 2 && !is_crowded).then_some(())?;
        table.columns = Columns(seed.cells.iter().map(|cell| cell.extent).collect());
        for row in headings {
            table.columns.fit(&row, false);
            table.lines.push(Line {
                row,
                ..Line::default()
            });
        }
        // The line after the last main one.
        let mut end = table.headings;
        for line in &lines[end..] {
            let Some(line) = table
                .next(line)
                .filter(|_| table.lines.len() <= end + MAX_WRAPPED)
            else {
                break;
            };
            end = if line.is_main() {
                table.lines.len() + 1
            } else {
                end
            };
            table.lines.push(line);
        }
        (end > table.headings).then_some(())?;
        table.lines.truncate(end + table.tail(end));
        for line in table.lines.iter().filter(|line| line.is_main()) {
            table.columns.fit(&line.row, table.headings > 0);
        }
        Some(table)
    }

    /// The next line as one of the table, unless it ends that.
    fn next(&self, line: &Row) -> Option<Line> {
        let (row, columns) = (parted(line), &self.columns.0);
        let is_at_edge = row.left() < columns[0].1;
        let is_at_keys = row.left() < columns[1].1.max(columns[1].1.midpoint(columns[2].0));
        let may_be_key = row.cells.len() > 1 || row.first().len() > 3 || is_at_edge;
        let has_key = is_at_keys && (may_be_key && is_key(row.first()) || is_ellipsis(row.first()));
        let has_trait = is_entry(&row);
        let crossed = |cell: &Cell| self.columns.under(cell);
        // A line in the column of the keys that is no key is a title or a caption.
        let is_keyed = self
            .lines
            .iter()
            .rev()
            .take(MAX_WRAPPED)
            .any(|own| own.has_key);
        let is_caption = || {
            row.lone().is_some_and(|cell| crossed(cell) > 1)
                || is_keyed && row.first().len() > 6
                || !pairs::known(&row).is_empty()
        };
        let is_title = |own: heading::Heading| own.weight == Weight::Titled && !own.name.is_empty();
        let is_outside = || {
            row.filled().any(|cell| crossed(cell) > 2)
                || is_at_edge && !has_key && is_caption()
                || header::is_header(&header::parted(line))
                || heading::is_section(line)
                || is_at_keys && heading::find(line).is_some_and(is_title)
        };
        (has_trait || !is_outside()).then_some(Line {
            row,
            has_key,
            has_trait,
        })
    }

    /// How many lines from `end` on are the rest of the last row. They follow as closely as the table's lines do.
    fn tail(&self, end: usize) -> usize {
        let gap = |at: usize| self.lines[at].row.top - self.lines[at - 1].row.top;
        let gaps = (1..end).map(gap).filter(|gap| *gap > 0.0);
        let closest = gaps.fold(f32::MAX, f32::min);
        let is_cell = |own: heading::Heading| {
            own.weight == Weight::Bare && own.name.extent.0 > self.columns.0[1].0
        };
        streak(end..self.lines.len(), |at| {
            let row = &self.lines[at].row;
            gap(at) < 1.9 * closest && !row.is_ruled && heading::find(row).is_none_or(is_cell)
        })
    }

    /// Whether the text of the cells is centred in its row: a row's main line lacks a cell that those around it have.
    fn is_centred(&self) -> bool {
        let has = |line: &Line, column| self.columns.of(&line.row).contains(&column);
        let mut threes = self.lines[self.headings..].iter().tuple_windows();
        threes.any(|(above, own, below)| {
            let is_around = |column| !has(own, column) && has(below, column);
            let is_between = !above.is_main() && own.is_main() && !below.has_key;
            is_between && self.columns.of(&above.row).any(is_around)
        })
    }

    /// The last line from `first` to `last` that has a rule above it.
    fn ruled(&self, first: usize, last: usize) -> Option<usize> {
        (first..=last).rfind(|at| self.lines[*at].row.is_ruled)
    }

    /// The line at which each row starts.
    fn starts(&self) -> Vec<usize> {
        // The first and the last of each row's main lines, which are those with its key and with its type.
        let mut mains = Vec::<(usize, usize)>::new();
        for at in self.lines.iter().positions(Line::is_main) {
            let line = &self.lines[at];
            let completes = |(first, last): (usize, usize)| {
                let (own, is_near) = (&self.lines[first], first == last && at <= last + 2);
                let is_other = own.has_key != line.has_key && own.has_trait != line.has_trait;
                let is_parted = is_ellipsis(line.row.first()) || self.ruled(last + 1, at).is_some();
                is_near && is_other && !is_parted
            };
            // An access on a line of its own stands under its type, in one cell.
            let is_access = !line.has_key && !line.row.is_ruled && !line.row.holds(Role::Type);
            match mains.last_mut() {
                Some(main) if completes(*main) => main.1 = at,
                Some(main) if is_access && !self.lines[main.0].row.holds(Role::Access) => {}
                _ => mains.push((at, at)),
            }
        }
        let (is_centred, mut starts) = (self.is_centred(), vec![self.headings]);
        for ((first, last), (next, _)) in mains.iter().copied().tuple_windows() {
            let centred = next.min(last + 1 + first - starts[starts.len() - 1]);
            let ruled = self.ruled(last + 1, next);
            starts.push(ruled.unwrap_or(if is_centred { centred } else { next }));
        }
        // In a table that is set at the top, lines before the first row are the rest of the headings or of a row before.
        let (first, _) = mains[0];
        let ruled = self.ruled(self.headings, first);
        if ruled.map_or(!is_centred, |at| at == first) {
            starts[0] = first;
        }
        starts
    }

    /// In proportional type, lines that are padded with blanks drift apart, and push a key or a type into another's column.
    fn drifts(&self) -> bool {
        let column = |cell| self.columns.nearest(cell);
        let is_fact = |cell: &Cell| is_key(&cell.text) || is_trait(&cell.text);
        let collide = |(a, b)| column(a) == column(b) && (is_fact(a) || is_fact(b));
        let entries = self.lines.iter().filter(|line| line.has_trait);
        let entries = entries.map(|line| &line.row.cells).collect_vec();
        let is_type = |cell: &&Cell| traits::is_sure_type(&cell.text);
        let types = entries.iter().filter_map(|row| row.iter().find(is_type));
        let types = types.map(column).collect_vec();
        let collisions = count(&entries, |row| row.iter().tuple_windows().any(collide));
        (count(&types, |own| *own != types[0]) + collisions) * 8 > entries.len()
    }

    fn rows(self) -> Vec<Row> {
        let (mut rows, drifts) = (Vec::new(), self.drifts());
        let bounds = chain!([0], self.starts(), [self.lines.len()]);
        for (start, end) in bounds.dedup().tuple_windows() {
            let first = &self.lines[start].row;
            if drifts && start >= self.headings && end == start + 1 {
                rows.extend(Row::new(first.cells.clone(), Shape::Loose));
                continue;
            }
            let mut cells = vec![first.cells[0].with(""); self.columns.0.len()];
            for Line { row, .. } in &self.lines[start..end] {
                let mut last = None;
                for (column, piece) in self.columns.of(row).zip(&row.cells) {
                    let is_beside = last.replace(column) == Some(column);
                    cells[column].append(if is_beside { ' ' } else { '\n' }, piece);
                }
            }
            rows.extend(Row::new(cells, Shape::Grid));
        }
        rows[0].is_first = true;
        rows
    }
}

/// The left and the right edge of each column.
#[derive(Default)]
struct Columns(Vec<(f32, f32)>);

impl Columns {
    /// The column that a piece starts in, or else the one that it is most under or nearest to.
    fn nearest(&self, cell: &Cell) -> usize {
        let share = |&(left, right): &(f32, f32)| {
            let starts = (cell.extent.0 - left).abs() < 0.1 * (right - left);
            let overlap = cell.overlap((left, right));
            if starts { f32::MAX } else { overlap }
        };
        let shares = self.0.iter().map(share);
        shares.position_max_by(f32::total_cmp).unwrap_or(0)
    }

    /// The column of each piece of a line.
    fn of(&self, row: &Row) -> impl Iterator<Item = usize> {
        row.cells.iter().map(|cell| self.nearest(cell))
    }

    /// How many columns a piece is under.
    fn under(&self, cell: &Cell) -> usize {
        count(&self.0, |column| cell.is_under(*column))
    }

    /// Widens the columns to the pieces of a line, and adds a column for a piece that has none.
    fn fit(&mut self, row: &Row, is_under_headings: bool) {
        for cell in &row.cells {
            let near = self.nearest(cell);
            // Numbers that are set to the right need not reach under their heading.
            let is_free = is_under_headings && !row.filled().any(|own| own.is_under(self.0[near]));
            match self.under(cell) {
                0 if !is_free && self.0.len() < super::MAX_COLUMNS => {
                    let at = self.0.partition_point(|column| column.0 < cell.extent.0);
                    self.0.insert(at, cell.extent);
                }
                1 => self.0[near] = cell.hull(self.0[near]),
                _ => {}
            }
        }
    }
}
