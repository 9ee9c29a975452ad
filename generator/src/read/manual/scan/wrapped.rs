//! Makes one row of the lines that its cells are wrapped over.

use super::align;
use super::header::Header;
use super::heading::is_section;
use crate::read::manual::cells::column::Column;
use crate::read::manual::cells::{index, sub, types, words};
use crate::read::manual::row::{Cell, Row, Shape};

/// The most lines in one row.
const MAX_LINES: usize = 40;
/// How many lines of a table are searched for a sign that its cells are centred.
const REACH: usize = 100;

/// What a line has of the cells that a row has only once.
#[derive(Clone, Copy, Default)]
struct Line {
    index: bool,
    sub: bool,
    name: bool,
    data_type: bool,
    access: bool,
    /// Whether each of its cells keeps to one column.
    aligned: bool,
}

impl Line {
    fn new(header: &Header, row: &Row) -> Self {
        let mut line = Self {
            aligned: row.shape == Shape::Placed && !is_section(row),
            ..Self::default()
        };
        for cell in &row.cells {
            let (at, text) = (header.nearest(cell), cell.text.as_str());
            let fits = |column| align::fit(column, text) > Some(3);
            match header.columns[at] {
                Column::Index if index::leading(text).is_some() => line.index = true,
                Column::Index | Column::Sub if sub::read(text).is_some() => line.sub = true,
                Column::Index | Column::Sub => {
                    line.aligned &= words::is_nothing(text) && !words::is_ellipsis(text)
                }
                Column::Name => line.name = true,
                Column::Description => line.name |= !header.has(Column::Name),
                Column::Type => {
                    line.data_type = fits(Column::Type) && !text.starts_with(['S', 's'])
                        || types::starts_type(text)
                        || text.contains(char::is_numeric) && fits(Column::Type)
                }
                Column::Access => {
                    line.access = fits(Column::Access) && !text.eq_ignore_ascii_case("write")
                }
                _ => {}
            }
            line.aligned &= header
                .cells
                .get(at + 1)
                .is_none_or(|next| cell.extent.1 <= next.extent.0)
                && header.cells[..at]
                    .last()
                    .is_none_or(|before| before.extent.1 <= cell.extent.0);
        }
        line
    }

    fn is_keyed(self) -> bool {
        self.index || self.sub
    }

    fn is_core(self) -> bool {
        self.is_keyed() || self.data_type || self.access
    }
}

/// The rows at the start of `rows` that follow each other without a blank line.
fn adjacent(rows: &[Row]) -> &[Row] {
    let follows = |two: &&[Row]| two[0].cells[0].line + 1 == two[1].cells[0].line;
    &rows[..1 + rows.windows(2).take(MAX_LINES).take_while(follows).count()]
}

/// Whether a table's cells are centred vertically: some key has its name above and below it, or its access below.
pub(super) fn is_centred(header: &Header, body: &[Row]) -> bool {
    let own = body
        .iter()
        .take(REACH)
        .take_while(|row| header.shape == Some(Shape::Placed) && !is_section(row));
    let lines: Vec<_> = own.map(|row| Line::new(header, row)).collect();
    lines.windows(3).any(|three| {
        let (above, middle, below) = (three[0], three[1], three[2]);
        three.iter().all(|line| line.aligned)
            && above.name
            && !above.access
            && !middle.name
            && middle.access
            && below.name
            && !below.is_keyed()
    })
}

/// The row that starts at the first of `rows` in a table with columns, and how many lines it takes.
pub(super) fn in_columns(header: &Header, is_centred: bool, rows: &[Row]) -> Option<(Row, usize)> {
    if header.shape != Some(Shape::Placed) || rows[0].shape != Shape::Placed {
        return None;
    }
    let (mut whole, mut count, mut centre) = (Line::default(), 0, None);
    // The text of a merged index cell stands at any height.
    let mut heights = Vec::new();
    for row in adjacent(rows) {
        let line = Line::new(header, row);
        let floats = is_centred
            && line.index
            && !line.sub
            && !line.access
            && header.has(Column::Sub)
            && !(count == 0 && line.name);
        let again = line.index && whole.index
            || line.is_keyed()
                && !floats
                && (whole.sub || whole.index && (whole.name || !is_centred))
            || line.data_type && whole.data_type
            || line.access && whole.access;
        let is_low =
            centre.is_some_and(|centre| is_centred && whole.access && heights.len() > 2 * centre);
        if again
            || is_low
            || !line.aligned && (whole.is_core() || !line.is_core())
            || count == 0 && !is_centred && !line.is_keyed()
        {
            break;
        }
        if line.access || line.is_keyed() && !floats && centre.is_none() {
            centre = Some(heights.len());
        }
        if !(floats && row.cells.len() == 1) {
            heights.push(count);
        }
        whole = Line {
            index: whole.index || line.index,
            sub: whole.sub || line.sub,
            name: whole.name || line.name,
            data_type: whole.data_type || line.data_type,
            access: whole.access || line.access,
            aligned: true,
        };
        count += 1;
    }
    if is_centred && !whole.access {
        count = count.min(heights.get(2 * centre? + 1).copied().unwrap_or(count));
    }
    if count < 2 || !whole.is_keyed() {
        return None;
    }
    let mut cells = Vec::<(usize, Cell)>::new();
    for row in &rows[..count] {
        let above = cells.len();
        for cell in &row.cells {
            let at = header.nearest(cell);
            match cells[..above].iter_mut().rfind(|(own, _)| *own == at) {
                Some((_, own)) => own.wrap(&cell.text),
                None => cells.push((at, cell.clone())),
            }
        }
    }
    cells.sort_by_key(|(at, _)| *at);
    let cells = cells.into_iter().map(|(_, cell)| cell).collect();
    Some((Row::new(cells, Shape::Placed)?, count))
}

/// The same in a table of mere words, where a row goes on until it has its type and its access.
pub(super) fn in_words(header: &Header, rows: &[Row]) -> Option<(Row, usize)> {
    let is_keyed = |row: &Row| {
        let first = row.cells[0].text.split(' ').next().unwrap_or_default();
        index::whole(first).is_some() || sub::read(first).is_some()
    };
    let is_whole = |row: &Row| {
        let facts = align::facts(header, row);
        [Column::Type, Column::Access]
            .iter()
            .all(|column| facts.has(*column) == header.has(*column))
    };
    let mut whole = Some(&rows[0])
        .filter(|row| {
            header.shape.is_none() && row.shape == Shape::Placed && is_keyed(row) && !is_whole(row)
        })?
        .joined();
    for (count, row) in (2..).zip(&adjacent(rows)[1..]).take(8) {
        let is_cut = whole
            .text
            .rsplit(' ')
            .next()
            .is_some_and(types::starts_type);
        if is_keyed(row) && !is_cut || is_section(row) || row.shape != Shape::Placed {
            break;
        }
        whole.wrap(&row.joined().text);
        let row = Row::new(vec![whole.clone()], Shape::Placed)?;
        if is_whole(&row) {
            return Some((row, count));
        }
    }
    None
}
