//! XLSX workbooks: every sheet, with its merged cells filled in.

use super::separated::unguarded;
use super::{Budget, MAX_COLUMNS, transcribe};
use crate::limits::MAX_FILE;
use crate::read::manual::row::{Cell, Row, Shape};
use crate::report::{FileId, Finding, Report};
use calamine::{Data, Reader, Xlsx};
use std::collections::BTreeMap;
use std::error::Error;
use std::io::{self, Cursor, Read};

/// The most that a workbook may unpack to. Its XML takes several times the bytes of a CSV.
const MAX_UNPACKED: u64 = 2 * MAX_FILE;
/// The rows of a sheet in Excel.
const MAX_ROW: u32 = 1 << 20;

type Sheet = BTreeMap<u32, Vec<Cell>>;

pub(super) fn rows(bytes: &[u8], file: FileId, report: &mut Report) -> Option<Vec<Row>> {
    let path = report.file(file).path.clone();
    match check_size(bytes).and_then(|()| sheets(bytes)) {
        Ok(sheets) => {
            let rows = sheets.into_iter().flat_map(|(name, sheet)| {
                transcribe(
                    &path,
                    &name,
                    sheet.into_values().collect(),
                    Shape::Delimited,
                    report,
                )
            });
            Some(rows.collect())
        }
        Err(error) => {
            let message = format!("this archive cannot be read as an XLSX workbook: {error}");
            report.push(Finding::error("bad-workbook", file.span(0..0), message));
            None
        }
    }
}

/// Unpacks to nowhere first, because the sizes that an archive states may be false.
fn check_size(bytes: &[u8]) -> Result<(), Box<dyn Error>> {
    let too_large = || {
        format!(
            "it unpacks to more than the limit of {} MiB",
            MAX_UNPACKED >> 20
        )
    };
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes))?;
    if archive
        .decompressed_size()
        .is_some_and(|size| size > MAX_UNPACKED.into())
    {
        return Err(too_large().into());
    }
    for at in 0..archive.len() {
        let part = archive.by_index(at)?;
        let stated = part.size();
        if stated > MAX_UNPACKED || io::copy(&mut part.take(stated + 1), &mut io::sink())? > stated
        {
            return Err("it unpacks to more than it states".into());
        }
    }
    Ok(())
}

fn sheets(bytes: &[u8]) -> Result<Vec<(String, Sheet)>, Box<dyn Error>> {
    let mut workbook = Xlsx::new(Cursor::new(bytes))?;
    let (mut sheets, mut budget) = (Vec::new(), Budget::default());
    for name in workbook.sheet_names() {
        let mut sheet = Sheet::new();
        // Cell by cell: a whole range would take memory for all between two far corners.
        let mut cells = match workbook.worksheet_cells_reader(&name) {
            Err(calamine::XlsxError::NotAWorksheet(_)) => continue,
            cells => cells?,
        };
        while let Some(cell) = cells.next_cell()? {
            let text = match Data::from(cell.get_value().clone()) {
                // A spreadsheet makes a date of `1-8` or `1.5`, and its number is not what was typed.
                Data::DateTime(date) => format!("date {date}"),
                data => unguarded(&data.to_string()),
            };
            if !text.is_empty() {
                put(&mut sheet, cell.get_position(), text, &mut budget)?;
            }
        }
        drop(cells);
        for merged in workbook.merge_cells_by_sheet_name(&name)? {
            let (top, column) = merged.start;
            let first = sheet.get(&top).and_then(|cells| cells.get(column as usize));
            let text = first.map(|cell| cell.text.clone()).unwrap_or_default();
            for row in (top..=merged.end.0).skip(1).take(256) {
                put(&mut sheet, (row, column), text.clone(), &mut budget)?;
            }
        }
        budget.spend(sheet.keys().last().map_or(0, |last| *last as usize))?;
        sheets.push((name, sheet));
    }
    Ok(sheets)
}

fn put(
    sheet: &mut Sheet,
    (row, column): (u32, u32),
    text: String,
    budget: &mut Budget,
) -> Result<(), Box<dyn Error>> {
    let column = column as usize;
    if column >= MAX_COLUMNS || row >= MAX_ROW {
        return Ok(());
    }
    let cells = sheet.entry(row).or_default();
    budget.cells((column + 1).saturating_sub(cells.len()).max(1), text.len())?;
    let blank = || Cell {
        line: row + 1,
        ..Cell::default()
    };
    cells.resize_with(cells.len().max(column + 1), blank);
    cells[column].text = text;
    Ok(())
}
