//! Excel's workbooks, XLSX and XLS: a grid for each sheet.

use super::separated::unguarded;
use super::{Cell, Cover, Document, MAX_COLUMNS, Row, Shape};
use crate::finding::Finding;
use calamine::{Data, Dimensions, Reader, Xls, Xlsx, XlsxError};
use od_model::limits::MAX_FILE;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, Cursor, Read};
use std::panic;

/// Stands for a date. A spreadsheet makes one of `1-8` or `1.5`, and its number is not what was typed.
pub(super) const DATE: &str = "a date";
/// The rows of a sheet in Excel.
const MAX_ROW: u32 = 1 << 20;

fn refuse(error: impl Display) -> Finding {
    Finding::error(
        "bad-workbook",
        format!("this file cannot be read as a workbook: {error}"),
    )
}

pub(super) fn xlsx(bytes: &[u8], document: &mut Document) -> Result<(), Finding> {
    guarded(|| read_xlsx(bytes, document))
}

pub(super) fn xls(bytes: &[u8], document: &mut Document) -> Result<(), Finding> {
    let help = "a DOC file and a workbook with a password look alike; save it as DOCX, PDF or XLSX without one";
    guarded(|| {
        check_bounds(bytes)
            .map_err(refuse)
            .and_then(|()| read_xls(bytes, document))
    })
    .map_err(|error| error.help(help))
}

/// Makes an error of the panics that calamine has on some damaged files.
fn guarded(read: impl FnOnce() -> Result<(), Finding>) -> Result<(), Finding> {
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let result = panic::catch_unwind(panic::AssertUnwindSafe(read));
    panic::set_hook(hook);
    result.unwrap_or_else(|_| Err(refuse("it is damaged")))
}

/// Refuses an XLS file with a cell outside a sheet's 65,536 rows and 256 columns. calamine would take memory for all
/// up to there.
fn check_bounds(bytes: &[u8]) -> io::Result<()> {
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes))?;
    let (name, mut records) = (
        if file.exists("Book") && !file.exists("Workbook") {
            "Book"
        } else {
            "Workbook"
        },
        Vec::new(),
    );
    file.open_stream(name)?
        .take(MAX_FILE)
        .read_to_end(&mut records)?;
    let mut rest = &records[..];
    while let [a, b, c, d, after @ ..] = rest
        && let Some((data, after)) = after.split_at_checked(u16::from_le_bytes([*c, *d]).into())
    {
        let word = |at: usize| {
            data.get(at..at + 2)
                .map_or(0, |two| u16::from_le_bytes([two[0], two[1]]))
        };
        let is_outside = match u16::from_le_bytes([*a, *b]) {
            // The record Dimensions has two rows of 32 bits and two columns.
            0x200 if data.len() == 14 => {
                word(2) > 0
                    || word(6) > 1
                    || word(4) < word(0) && word(6) == 0
                    || word(10) > 256
                    || word(10) < word(8)
            }
            // These records are cells, which start with their row and column.
            0x006 | 0x0BD | 0x0D6 | 0x0FD | 0x203..=0x205 | 0x27E => word(2) > 255,
            _ => false,
        };
        if is_outside {
            return Err(io::Error::other("it has a cell outside its sheet"));
        }
        rest = after;
    }
    Ok(())
}

fn read_xlsx(bytes: &[u8], document: &mut Document) -> Result<(), Finding> {
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(refuse)?;
    for name in workbook.sheet_names() {
        let mut sheet = Sheet {
            rows: BTreeMap::new(),
            document,
        };
        // Cell by cell: a whole range would take memory for all between two far corners.
        let mut cells = match workbook.worksheet_cells_reader(&name) {
            Err(XlsxError::NotAWorksheet(_)) => continue,
            cells => cells.map_err(refuse)?,
        };
        while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(refuse)? {
            let format = cells
                .styles()
                .get(style)
                .and_then(|style| style.number_format.as_ref());
            let has_exponent = format.is_some_and(|format| format.format_code.contains("E+"));
            let text = match Data::from(cell.get_value().clone()) {
                Data::Float(number) if has_exponent && number >= 10.0 => {
                    format!("{number:E}").replace('E', "E+")
                }
                data => text(&data),
            };
            sheet.put(cell.get_position(), text, Cover::Own)?;
        }
        drop(cells);
        // A program that does not calculate leaves a formula without its value.
        let mut cells = workbook.worksheet_cells_reader(&name).map_err(refuse)?;
        while let Some(cell) = cells.next_cell_with_formula().map_err(refuse)? {
            if let Some(formula) = cell
                .formula
                .filter(|_| Data::from(cell.value) == Data::Empty)
            {
                sheet.put(cell.pos, format!("={formula}"), Cover::Own)?;
            }
        }
        drop(cells);
        sheet.end(
            workbook.merge_cells_by_sheet_name(&name).map_err(refuse)?,
            name,
        )?;
    }
    Ok(())
}

fn read_xls(bytes: &[u8], document: &mut Document) -> Result<(), Finding> {
    let mut workbook = Xls::new(Cursor::new(bytes)).map_err(refuse)?;
    for name in workbook.sheet_names() {
        let mut sheet = Sheet {
            rows: BTreeMap::new(),
            document,
        };
        let range = workbook.worksheet_range(&name).map_err(refuse)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, data) in range.used_cells() {
            sheet.put(
                (top + row as u32, left + column as u32),
                text(data),
                Cover::Own,
            )?;
        }
        sheet.end(
            workbook.merge_cells_by_sheet_name(&name).map_err(refuse)?,
            name,
        )?;
    }
    Ok(())
}

fn text(data: &Data) -> String {
    match data {
        Data::DateTime(_) => DATE.to_owned(),
        data => unguarded(&data.to_string()),
    }
}

struct Sheet<'d> {
    rows: BTreeMap<u32, Vec<Cell>>,
    document: &'d mut Document,
}

impl Sheet<'_> {
    fn put(
        &mut self,
        (row, column): (u32, u32),
        text: String,
        cover: Cover,
    ) -> Result<(), Finding> {
        let column = column as usize;
        if column >= MAX_COLUMNS || row >= MAX_ROW || text.is_empty() {
            return Ok(());
        }
        let cells = self.rows.entry(row).or_default();
        self.document
            .spend((column + 1).saturating_sub(cells.len()).max(1), text.len())?;
        cells.resize_with(cells.len().max(column + 1), || Cell {
            line: row + 1,
            ..Cell::default()
        });
        (cells[column].text, cells[column].cover) = (text, cover);
        Ok(())
    }

    fn end(mut self, merges: Vec<Dimensions>, name: String) -> Result<(), Finding> {
        for Dimensions {
            start: (top, column),
            end,
        } in merges
        {
            let first = self
                .rows
                .get(&top)
                .and_then(|cells| cells.get(column as usize));
            let text = first.map(|cell| cell.text.clone()).unwrap_or_default();
            for row in (top..=end.0).skip(1).take(256) {
                self.put((row, column), text.clone(), Cover::Above)?;
            }
        }
        let (first, document) = (self.document.rows.len(), self.document);
        document.spend(0, self.rows.keys().last().map_or(0, |last| *last as usize))?;
        document.rows.extend(
            self.rows
                .into_values()
                .filter_map(|cells| Row::new(cells, Shape::Grid)),
        );
        if let Some(row) = document.rows.get_mut(first) {
            row.is_first = true;
        }
        document.transcribe(name, first);
        Ok(())
    }
}
