//! Excel's workbooks, XLSX and XLS: a grid for each sheet.

use super::separated::unguarded;
use super::{Cell, Cover, Document, MAX_COLUMNS, MAX_ROW, Row, Shape};
use crate::finding::Finding;
use calamine::{Data, Dimensions, Reader, Xls, Xlsx, XlsxError};
use od_model::limits::MAX_FILE;
use std::collections::BTreeMap;
use std::error::Error;
use std::io::{Cursor, Read};
use std::panic;

/// Stands for a date. A spreadsheet makes one of `1-8` or `1.5`, and its number is not what was typed.
pub(super) const DATE: &str = "a date";

type Outcome = Result<(), Box<dyn Error>>;

pub(super) fn xlsx(bytes: &[u8], document: &mut Document) -> Result<(), Finding> {
    guarded(|| read_xlsx(bytes, document))
}

pub(super) fn xls(bytes: &[u8], document: &mut Document) -> Result<(), Finding> {
    let help = "a DOC file and a workbook with a password look alike; save it as DOCX, PDF or XLSX without one";
    guarded(|| read_xls(bytes, document)).map_err(|error| error.help(help))
}

/// Makes a finding of an error, and of the panics that calamine has on some damaged files.
fn guarded(read: impl FnOnce() -> Outcome) -> Result<(), Finding> {
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let result = panic::catch_unwind(panic::AssertUnwindSafe(read));
    panic::set_hook(hook);
    let refusal = |error| format!("this file cannot be read as a workbook: {error}");
    let result = result.unwrap_or(Err("it is damaged".into()));
    result.map_err(|error| Finding::error("bad-workbook", refusal(error)))
}

/// Refuses an XLS file with a cell outside a sheet's 65,536 rows and 256 columns. calamine would take memory for all
/// up to there.
fn check_bounds(bytes: &[u8]) -> Outcome {
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes))?;
    let is_old = file.exists("Book") && !file.exists("Workbook");
    let stream = file.open_stream(if is_old { "Book" } else { "Workbook" })?;
    let mut records = Vec::new();
    stream.take(MAX_FILE).read_to_end(&mut records)?;
    let mut rest = &records[..];
    while let [a, b, c, d, after @ ..] = rest
        && let Some((data, after)) = after.split_at_checked(u16::from_le_bytes([*c, *d]).into())
    {
        let (words, _) = data.as_chunks();
        let word = |at: usize| words.get(at).map_or(0, |two| u16::from_le_bytes(*two));
        let is_outside = match u16::from_le_bytes([*a, *b]) {
            // The record Dimensions has two rows of 32 bits and two columns.
            0x200 if data.len() == 14 => {
                let is_crossed = word(2) < word(0) && word(3) == 0 || word(5) < word(4);
                word(1) > 0 || word(3) > 1 || word(5) > 256 || is_crossed
            }
            // These records are cells, which start with their row and column.
            0x006 | 0x0BD | 0x0D6 | 0x0FD | 0x203..=0x205 | 0x27E => word(1) > 255,
            _ => false,
        };
        if is_outside {
            return Err("it has a cell outside its sheet".into());
        }
        rest = after;
    }
    Ok(())
}

fn read_xlsx(bytes: &[u8], document: &mut Document) -> Outcome {
    let mut workbook = Xlsx::new(Cursor::new(bytes))?;
    for name in workbook.sheet_names() {
        let mut sheet = Sheet::new(document);
        // Cell by cell: a whole range would take memory for all between two far corners.
        let mut cells = match workbook.worksheet_cells_reader(&name) {
            Err(XlsxError::NotAWorksheet(_)) => continue,
            cells => cells?,
        };
        while let Some((cell, style)) = cells.next_cell_with_style_id()? {
            let style = cells.styles().get(style);
            let format = style.and_then(|style| style.number_format.as_ref());
            let has_exponent = format.is_some_and(|format| format.format_code.contains("E+"));
            let text = match Data::from(cell.get_value().clone()) {
                Data::Float(own @ 10.0..) if has_exponent => format!("{own:E}").replace('E', "E+"),
                data => text(&data),
            };
            sheet.put(cell.get_position(), text, Cover::Own)?;
        }
        drop(cells);
        // A program that does not calculate leaves a formula without its value.
        let mut cells = workbook.worksheet_cells_reader(&name)?;
        while let Some(cell) = cells.next_cell_with_formula()? {
            if let Some(formula) = cell
                .formula
                .filter(|_| Data::from(cell.value) == Data::Empty)
            {
                sheet.put(cell.pos, format!("={formula}"), Cover::Own)?;
            }
        }
        drop(cells);
        sheet.end(workbook.merge_cells_by_sheet_name(&name)?, name)?;
    }
    Ok(())
}

fn read_xls(bytes: &[u8], document: &mut Document) -> Outcome {
    check_bounds(bytes)?;
    let mut workbook = Xls::new(Cursor::new(bytes))?;
    for name in workbook.sheet_names() {
        let mut sheet = Sheet::new(document);
        let range = workbook.worksheet_range(&name)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, data) in range.used_cells() {
            let place = (top + row as u32, left + column as u32);
            sheet.put(place, text(data), Cover::Own)?;
        }
        sheet.end(workbook.merge_cells_by_sheet_name(&name)?, name)?;
    }
    Ok(())
}

fn text(data: &Data) -> String {
    match data {
        Data::DateTime(_) => DATE.to_owned(),
        data => unguarded(&data.to_string()),
    }
}

/// The cells of each row of a sheet, and the document that they go to.
struct Sheet<'d> {
    rows: BTreeMap<u32, Vec<Cell>>,
    document: &'d mut Document,
}

impl<'d> Sheet<'d> {
    fn new(document: &'d mut Document) -> Self {
        let rows = BTreeMap::new();
        Self { rows, document }
    }

    /// Counts what the sheet takes, and ends the reading when that is too much.
    fn spend(&mut self, cells: usize, text: usize) -> Outcome {
        self.document.spend(cells, text);
        Ok((!self.document.is_full())
            .then_some(())
            .ok_or("it is too large")?)
    }

    fn put(&mut self, (row, column): (u32, u32), text: String, cover: Cover) -> Outcome {
        let (column, length) = (column as usize, text.len());
        if column >= MAX_COLUMNS || row as usize >= MAX_ROW || text.is_empty() {
            return Ok(());
        }
        let cells = self.rows.entry(row).or_default();
        let added = (column + 1).saturating_sub(cells.len());
        cells.resize(cells.len() + added, Cell::new(Default::default(), row + 1));
        (cells[column].text, cells[column].cover) = (text, cover);
        self.spend(added.max(1), length)
    }

    fn end(mut self, merges: Vec<Dimensions>, name: String) -> Outcome {
        for Dimensions { start, end } in merges {
            let first = self
                .rows
                .get(&start.0)
                .and_then(|row| row.get(start.1 as usize));
            let text = first.map(|cell| cell.text.clone()).unwrap_or_default();
            for row in (start.0..=end.0).skip(1).take(256) {
                self.put((row, start.1), text.clone(), Cover::Above)?;
            }
        }
        self.spend(0, self.rows.keys().last().map_or(0, |last| *last as usize))?;
        let (first, Self { rows, document }) = (self.document.rows.len(), self);
        let rows = rows
            .into_values()
            .flat_map(|own| Row::new(own, Shape::Grid));
        document.rows.extend(rows);
        if let Some(row) = document.rows.get_mut(first) {
            row.is_first = true;
        }
        document.transcribe(name, first);
        Ok(())
    }
}
