//! Excel's workbooks, XLSX and XLS: a grid for each sheet.

use super::separated::unguarded;
use super::{Cell, Cover, Document, MAX_COLUMNS, Row, Shape};
use crate::finding::Finding;
use calamine::{Data, Dimensions, Reader, Xls, Xlsx, XlsxError};
use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::Cursor;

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

pub(super) fn xls(bytes: &[u8], document: &mut Document) -> Result<(), Finding> {
    let help = "a DOC file and a workbook with a password look alike; save it as DOCX, PDF or XLSX without one";
    let mut workbook = Xls::new(Cursor::new(bytes)).map_err(|error| refuse(error).help(help))?;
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
