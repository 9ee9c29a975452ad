//! Makes grids of lines whose pieces stand in columns: the tables of plain text, and those that a PDF does not frame.

use super::{Cell, Row, Shape};
use crate::cell::role::Role;
use crate::cell::{is_ellipsis, traits};
use crate::look::heading::{self, Weight};
use crate::look::{header, pairs};

/// The most lines between two rows of one table.
const MAX_WRAPPED: usize = 40;
/// The most lines above a row of headings that are part of it, and the most lines of a label with its value.
const MAX_LINES: usize = 6;

pub(super) fn grids(rows: Vec<Row>) -> Vec<Row> {
    let (mut all, mut rows) = (Vec::with_capacity(rows.len()), rows.into_iter().peekable());
    while let Some(row) = rows.next() {
        if row.shape != Shape::Line {
            all.push(row);
            continue;
        }
        let others =
            std::iter::from_fn(|| rows.next_if(|next| next.shape == Shape::Line && !next.is_first));
        let lines = labelled_bands(std::iter::once(row).chain(others).collect());
        let mut at = 0;
        while let Some(line) = lines.get(at) {
            match Table::find(&lines[at..]) {
                Some(table) => {
                    at += table.lines.len();
                    table.finish(&mut all);
                }
                None => {
                    at += 1;
                    all.push(line.clone());
                }
            }
        }
    }
    all
}

/// Makes one line of a label and its value between two rules, where either of them wraps.
fn labelled_bands(lines: Vec<Row>) -> Vec<Row> {
    let bands: Vec<_> = lines.chunk_by(|_, next| !next.is_ruled).collect();
    let joined = |band: &[Row]| {
        (band[0].is_ruled && (2..=MAX_LINES).contains(&band.len())).then_some(())?;
        let pieces = band.iter().flat_map(|line| &line.cells);
        let left = pieces
            .clone()
            .min_by(|a, b| a.extent.0.total_cmp(&b.extent.0))?
            .extent;
        let (mut label, mut value) = (Cell::default(), Cell::default());
        pieces.for_each(|piece| {
            if piece.overlap(left) > 0.0 {
                &mut label
            } else {
                &mut value
            }
            .append('\n', piece)
        });
        let is_pair = Role::of_heading(&label.text).is_some()
            && label.overlap(value.extent) < 0.0
            && band.iter().all(|line| line.cells.len() < 3);
        (is_pair && !value.text.is_empty()).then(|| Row {
            cells: vec![label, value],
            ..band[0]
        })
    };
    let each = |(at, band): (usize, &&[Row])| {
        joined(band)
            .filter(|_| at + 1 < bands.len())
            .map_or_else(|| band.to_vec(), |row| vec![row])
    };
    bands.iter().enumerate().flat_map(each).collect()
}

fn is_key(text: &str) -> bool {
    Role::Index.takes(text) || Role::Sub.takes(text)
}

fn is_trait(text: &str) -> bool {
    Role::Type.takes(text) || Role::Access.takes(text)
}

/// The line with a piece for each address, type and access that is only one blank from its neighbour.
fn parted(line: &Row) -> Row {
    let mut cells = Vec::<Cell>::new();
    for cell in &line.cells {
        let mut words = cell.words();
        if words.len() < 2
            || line.cells.len() < 3
            || is_key(&cell.text) && words.len() > 2
            || traits::data_type(&cell.text).is_some()
            || Role::Access.takes(&cell.text)
        {
            cells.push(cell.clone());
            continue;
        }
        let is_sure = |word: &str| {
            traits::is_sure_type(word) || word.len() == 2 && traits::access(word).is_some()
        };
        let is_address = |word: &str| {
            is_key(word)
                && word.len() > 1
                && cells.len() < 2
                && cells.iter().all(|cell| is_key(&cell.text))
        };
        let leading = words
            .iter()
            .take(2)
            .take_while(|word| is_address(&word.text) || is_sure(&word.text))
            .count();
        let trailing = words[leading..]
            .iter()
            .rev()
            .take(2)
            .take_while(|word| is_sure(&word.text))
            .count();
        let last = words.split_off(words.len() - trailing);
        let middle = Row::new(words.split_off(leading), Shape::Line).map(|middle| middle.joined());
        cells.extend(words.into_iter().chain(middle).chain(last));
    }
    Row { cells, ..*line }
}

/// One line of a table.
struct Line {
    row: Row,
    /// Whether it starts with an index or a sub-index.
    has_key: bool,
    /// Whether it has a type or an access.
    has_trait: bool,
}

struct Table {
    lines: Vec<Line>,
    /// How many of the first lines are headings.
    headings: usize,
    columns: Vec<(f32, f32)>,
}

impl Table {
    /// The table that starts at the first line: with its headings, or with an entry where it goes on after a page break.
    fn find(lines: &[Row]) -> Option<Self> {
        let first = lines
            .first()
            .filter(|first| first.cells.iter().any(|cell| cell.extent.1 > 0.0))?;
        let headings = header::lines(&lines[..lines.len().min(MAX_LINES + 1)]);
        let is_entry = |row: &Row| {
            row.cells.len() > 2
                && row.filled().any(|cell| is_trait(&cell.text))
                && pairs::known(row).is_empty()
        };
        let is_foreign_header = || {
            first.cells.len() > 2
                && !header::has_value(first)
                && lines.get(1).is_some_and(|next| is_entry(&parted(next)))
        };
        let headings = if headings == 0 && is_foreign_header() {
            1
        } else {
            headings
        };
        (headings > 0 || first.cells.len() > 2 && is_entry(&parted(first))).then_some(())?;
        let mut table = Self {
            lines: Vec::new(),
            headings,
            columns: Vec::new(),
        };
        for line in &lines[..headings] {
            table.lines.push(Line {
                row: header::parted(line),
                has_key: false,
                has_trait: false,
            });
        }
        let seed = table
            .lines
            .iter()
            .map(|line| line.row.clone())
            .max_by_key(|row| row.cells.len())
            .unwrap_or_else(|| parted(first));
        // Lines of words with a stray gap here and there have no columns.
        (seed.cells.len() > 2 && !(headings > 0 && seed.filled().any(header::is_crowded)))
            .then_some(())?;
        table.columns = seed.cells.iter().map(|cell| cell.extent).collect();
        table.add_columns(0..headings);
        let mut end = headings;
        for line in &lines[headings..] {
            let row = parted(line);
            let left = row.cells[0].extent.0;
            let keys = table.columns[1]
                .1
                .max(table.columns[1].1.midpoint(table.columns[2].0));
            let has_trait = is_entry(&row);
            let has_key = left < keys
                && (is_key(row.first())
                    && (row.cells.len() > 1 || row.first().len() > 3 || left < table.columns[0].1)
                    || is_ellipsis(row.first()));
            let crossed = |cell: &Cell| {
                table
                    .columns
                    .iter()
                    .filter(|column| cell.overlap(**column) > 0.0)
                    .count()
            };
            let is_prose = row.filled().any(|cell| crossed(cell) > 2)
                || left < table.columns[0].1
                    && !has_key
                    && (row.lone().is_some_and(|cell| crossed(cell) > 1)
                        || !pairs::known(&row).is_empty());
            let is_header = !has_trait && header::is_header(&header::parted(line));
            if is_prose && !has_trait
                || is_header
                || !has_trait
                    && (heading::is_section(line)
                        || left < keys
                            && heading::find(line).is_some_and(|own| {
                                own.weight == Weight::Titled && !own.name.text.is_empty()
                            }))
                || table.lines.len() > end + MAX_WRAPPED
            {
                break;
            }
            // A line in the column of the keys that is no key is a title or a caption.
            let is_keyed = table
                .lines
                .iter()
                .rev()
                .take(MAX_WRAPPED)
                .any(|line| line.has_key);
            if is_keyed
                && !has_key
                && !has_trait
                && left < table.columns[0].1
                && row.first().len() > 6
            {
                break;
            }
            table.lines.push(Line {
                row,
                has_key,
                has_trait,
            });
            end = if has_key || has_trait {
                table.lines.len()
            } else {
                end
            };
        }
        // After the last row, only lines that follow as closely as the table's do are part of it.
        let gap = |at: usize| table.lines[at].row.top - table.lines[at - 1].row.top;
        let closest = (1..end)
            .map(gap)
            .filter(|gap| *gap > 0.0)
            .fold(f32::MAX, f32::min);
        let is_rest = |at: &usize| {
            gap(*at) < 1.9 * closest
                && !table.lines[*at].row.is_ruled
                && heading::find(&table.lines[*at].row).is_none_or(|own| {
                    own.weight == Weight::Bare && own.name.extent.0 > table.columns[1].0
                })
        };
        let length = end + (end.max(1)..table.lines.len()).take_while(is_rest).count();
        table.lines.truncate(length);
        table.add_columns(headings..length);
        (end > headings).then_some(table)
    }

    /// Widens the columns to the pieces of some lines, and adds a column for a piece that has none.
    fn add_columns(&mut self, lines: std::ops::Range<usize>) {
        let is_body = lines.start >= self.headings;
        for line in self.lines[lines]
            .iter()
            .filter(|line| !is_body || line.has_key || line.has_trait)
        {
            for cell in &line.row.cells {
                let under: Vec<_> = (0..self.columns.len())
                    .filter(|at| cell.overlap(self.columns[*at]) > 0.0)
                    .collect();
                let near = nearest(&self.columns, cell);
                // Numbers that are set to the right need not reach under their heading.
                let is_free = is_body
                    && self.headings > 0
                    && !line
                        .row
                        .cells
                        .iter()
                        .any(|other| other.overlap(self.columns[near]) > 0.0);
                match under[..] {
                    [] if !is_free && self.columns.len() < super::MAX_COLUMNS => {
                        let at = self
                            .columns
                            .partition_point(|column| column.0 < cell.extent.0);
                        self.columns.insert(at, cell.extent);
                    }
                    [_] => {
                        self.columns[near] = (
                            self.columns[near].0.min(cell.extent.0),
                            self.columns[near].1.max(cell.extent.1),
                        )
                    }
                    _ => {}
                }
            }
        }
    }

    /// Whether the text of the cells is centred in its row: a row's main line lacks a cell that those around it have.
    fn is_centred(&self) -> bool {
        let has = |line: &Line, column| {
            line.row
                .cells
                .iter()
                .any(|cell| nearest(&self.columns, cell) == column)
        };
        let is_wrapped = |line: &Line| !line.has_key && !line.has_trait;
        let mut threes = self.lines[self.headings..].windows(3);
        threes.any(|three| {
            let is_around = |cell: &Cell| {
                let column = nearest(&self.columns, cell);
                !has(&three[1], column) && has(&three[2], column)
            };
            is_wrapped(&three[0])
                && !is_wrapped(&three[1])
                && (is_wrapped(&three[2]) || !three[2].has_key)
                && three[0].row.cells.iter().any(is_around)
        })
    }

    /// The line at which each row starts.
    fn starts(&self) -> Vec<usize> {
        // The first and the last of each row's main lines, which are those with its key and with its type.
        let mut mains = Vec::<(usize, usize)>::new();
        for (at, line) in self
            .lines
            .iter()
            .enumerate()
            .filter(|(_, line)| line.has_key || line.has_trait)
        {
            let completes = |(first, last): (usize, usize)| {
                let (own, is_near) = (&self.lines[first], first == last && at <= last + 2);
                is_near
                    && own.has_key != line.has_key
                    && own.has_trait != line.has_trait
                    && !is_ellipsis(line.row.first())
                    && !self.lines[last + 1..=at]
                        .iter()
                        .any(|line| line.row.is_ruled)
            };
            // An access on a line of its own stands under its type, in one cell.
            let has =
                |line: &Line, role: Role| line.row.filled().any(|cell| role.takes(&cell.text));
            let is_under = |first: usize| {
                !line.has_key
                    && !line.row.is_ruled
                    && !has(line, Role::Type)
                    && !has(&self.lines[first], Role::Access)
            };
            match mains.last_mut() {
                Some(main) if is_under(main.0) && !completes(*main) => {}
                Some(main) if completes(*main) => main.1 = at,
                _ => mains.push((at, at)),
            }
        }
        let (is_centred, mut starts) = (self.is_centred(), vec![self.headings]);
        for two in mains.windows(2) {
            let (between, above) = (two[0].1 + 1..=two[1].0, two[0].0 - starts[starts.len() - 1]);
            let ruled = between.clone().rfind(|at| self.lines[*at].row.is_ruled);
            starts.push(ruled.unwrap_or(if is_centred {
                two[1].0.min(between.start() + above)
            } else {
                two[1].0
            }));
        }
        starts
    }

    fn finish(self, all: &mut Vec<Row>) {
        let mut starts = self.starts();
        // In a table that is set at the top, lines before the first row are the rest of the headings or of a row before.
        let first = self
            .lines
            .iter()
            .position(|line| line.has_key || line.has_trait)
            .unwrap_or(0);
        if !self.is_centred()
            && !self.lines[self.headings..=first]
                .iter()
                .any(|line| line.row.is_ruled)
            || self.lines[first].row.is_ruled
        {
            starts[0] = first;
        }
        // In proportional type, lines that are padded with blanks drift apart, and push a key or a type into another's column.
        let collides = |two: &[Cell]| {
            nearest(&self.columns, &two[0]) == nearest(&self.columns, &two[1])
                && two
                    .iter()
                    .any(|cell| is_key(&cell.text) || is_trait(&cell.text))
        };
        let entries = self.lines.iter().filter(|line| line.has_trait);
        let types = entries.clone().filter_map(|line| {
            line.row
                .filled()
                .find(|cell| traits::is_sure_type(&cell.text))
        });
        let types: Vec<_> = types.map(|cell| nearest(&self.columns, cell)).collect();
        let astray = types.iter().filter(|own| **own != types[0]).count()
            + entries
                .clone()
                .filter(|line| line.row.cells.windows(2).any(collides))
                .count();
        let drifts = astray * 8 > entries.count();
        let bounds: Vec<_> = std::iter::once(0)
            .chain(starts)
            .chain([self.lines.len()])
            .collect();
        let first = all.len();
        for two in bounds.windows(2).filter(|two| two[0] < two[1]) {
            let lines = &self.lines[two[0]..two[1]];
            let pieces = lines
                .iter()
                .flat_map(|line| line.row.cells.iter().enumerate());
            let mut cells = vec![lines[0].row.cells[0].with(""); self.columns.len()];
            let mut last = usize::MAX;
            for (at, piece) in pieces.clone() {
                let column = nearest(&self.columns, piece);
                cells[column].append(if at > 0 && column == last { ' ' } else { '\n' }, piece);
                last = column;
            }
            all.extend(
                match drifts && two[0] >= self.headings && lines.len() == 1 {
                    true => Row::new(
                        pieces.map(|(_, piece)| piece.clone()).collect(),
                        Shape::Loose,
                    ),
                    false => Row::new(cells, Shape::Grid),
                },
            );
        }
        all[first].is_first = true;
    }
}

/// The column that a piece starts in, or else the one that it is most under or nearest to.
fn nearest(columns: &[(f32, f32)], cell: &Cell) -> usize {
    let share = |at: &usize| {
        let (overlap, (left, right)) = (cell.overlap(columns[*at]), columns[*at]);
        let starts = (cell.extent.0 - left).abs() < 0.1 * (right - left);
        if starts { f32::MAX } else { overlap }
    };
    (0..columns.len())
        .max_by(|a, b| share(a).total_cmp(&share(b)))
        .unwrap_or(0)
}
