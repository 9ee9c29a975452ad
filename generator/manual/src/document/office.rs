//! The ZIP archives of office programs. DOCX, ODS and ODT are read here, and XLSX in `workbook`.

use super::markup::{self, Builder};
use super::{Document, MAX_COLUMNS, MAX_ROW, past, workbook};
use crate::finding::Finding;
use od_model::limits::MAX_FILE;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};
use std::error::Error;
use std::io::{self, Cursor, Read};

/// The most that an archive may unpack to. Its XML takes several times the bytes of a CSV.
const MAX_UNPACKED: u64 = 2 * MAX_FILE;
/// The elements whose text is not on the page: comments, deleted text, a drawing's second form, and tab stops.
const HIDDEN: [&str; 5] = [
    "office:annotation",
    "text:note",
    "text:tracked-changes",
    "mc:Fallback",
    "w:tabs",
];

pub(super) fn read(bytes: &[u8], document: &mut Document) -> Result<(), Finding> {
    let refuse = |error: Box<dyn Error>| {
        let message = "this archive cannot be read as an XLSX workbook, ODS, ODT or DOCX";
        Finding::error("bad-workbook", format!("{message}: {error}"))
    };
    let Some(xml) = content(bytes).map_err(refuse)? else {
        return workbook::xlsx(bytes, document);
    };
    let (mut reader, mut office) = (quick_xml::Reader::from_str(&xml), Office::default());
    reader.config_mut().expand_empty_elements = true;
    // How many elements are open whose text is not shown.
    let mut hidden = 0_usize;
    while !document.is_full() {
        match reader.read_event().map_err(|error| refuse(error.into()))? {
            Event::Eof => break,
            Event::Start(tag) if HIDDEN.contains(&tag.name().as_ref()) => hidden += 1,
            Event::End(tag) if HIDDEN.contains(&tag.name().as_ref()) => hidden -= 1,
            _ if hidden > 0 => {}
            Event::Start(tag) => office.open(&tag),
            Event::End(tag) => office.close(tag.name().as_ref(), document),
            Event::Text(text) => office.text(text.as_ref()),
            Event::GeneralRef(name) => {
                office.text(&unescape(&format!("&{};", name.as_ref())).unwrap_or_default())
            }
            _ => {}
        }
    }
    office.end_part(document);
    Ok(())
}

/// The XML of a document's text; `None` for a workbook of Excel's.
fn content(bytes: &[u8]) -> Result<Option<String>, Box<dyn Error>> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes))?;
    // All is unpacked to nowhere first, because the sizes that an archive states may be false.
    let mut room = MAX_UNPACKED;
    for at in 0..archive.len() {
        let size = io::copy(&mut archive.by_index(at)?.take(room + 1), &mut io::sink())?;
        room = room.checked_sub(size).ok_or(past(MAX_UNPACKED))?;
    }
    let at = archive.index_for_name("word/document.xml");
    match at.or(archive.index_for_name("content.xml")) {
        Some(at) => Ok(Some(io::read_to_string(archive.by_index(at)?)?)),
        None => Ok(None),
    }
}

#[derive(Default)]
struct Office {
    builder: Builder,
    /// The name of the sheet, the first of its rows in the document, and the rows that it has had.
    part: (Option<String>, usize, usize),
    is_spreadsheet: bool,
    /// How many elements are open whose text is shown.
    shown: usize,
    is_raised: Option<bool>,
    /// How often the open row and the open cell are repeated.
    repeats: (usize, usize),
    /// What the open cell of a spreadsheet holds, where that is not what it shows.
    value: Option<String>,
}

impl Office {
    fn open(&mut self, tag: &BytesStart<'_>) {
        let get = |name: &str| Some(tag.try_get_attribute(name).ok()??.value.into_owned());
        let count = |name: &str| get(name)?.parse::<usize>().ok();
        let at_most = |name, most| count(name).unwrap_or(1).min(most);
        // Most of Word's elements have this one attribute.
        let value = || get("w:val").unwrap_or_default();
        let builder = &mut self.builder;
        match tag.name().as_ref() {
            "office:spreadsheet" => self.is_spreadsheet = true,
            "w:tbl" | "table:table" => {
                builder.open_table();
                self.part.0 = get("table:name").filter(|_| self.is_spreadsheet);
            }
            "table:table-row" => self.repeats.0 = at_most("table:number-rows-repeated", MAX_ROW),
            "w:tc" | "table:table-cell" => {
                builder.open_cell();
                let columns = count("table:number-columns-spanned");
                builder.span(columns, count("table:number-rows-spanned"));
                self.repeats.1 = at_most("table:number-columns-repeated", MAX_COLUMNS);
                self.value = match get("office:value-type").as_deref() {
                    Some("date" | "time") => Some(workbook::DATE.to_owned()),
                    Some("float") => get("office:value"),
                    Some(_) => None,
                    None => get("table:formula").map(|own| own.trim_start_matches("of:").into()),
                };
            }
            "w:gridSpan" => builder.span(count("w:val"), None),
            "w:vMerge" if value() != "restart" => builder.continue_above(),
            "w:pStyle" => builder.level = heading_level(&value()).unwrap_or(0),
            "w:outlineLvl" => builder.level = value().parse().map_or(0, outline_level),
            "w:vertAlign" if value() == "baseline" => self.is_raised = None,
            "w:vertAlign" => self.is_raised = get("w:val").map(|own| own == "superscript"),
            "w:t" | "text:p" => self.shown += 1,
            "text:h" => {
                self.shown += 1;
                builder.level = at_most("text:outline-level", 9) as u8;
            }
            "w:tab" | "text:tab" => builder.current.text.push('\t'),
            "w:br" | "text:line-break" => builder.end_paragraph(),
            "w:noBreakHyphen" => builder.current.text.push('-'),
            "text:s" => builder.current.text.push(' '),
            _ => {}
        }
    }

    fn text(&mut self, text: &str) {
        if self.shown > 0 {
            markup::add(&mut self.builder.current.text, text, self.is_raised);
        }
    }

    fn close(&mut self, name: &str, document: &mut Document) {
        let builder = &mut self.builder;
        self.shown -= usize::from(matches!(name, "w:t" | "text:p" | "text:h"));
        match name {
            "w:r" => self.is_raised = None,
            "w:p" | "text:p" | "text:h" => builder.end_paragraph(),
            "w:tc" | "table:table-cell" => {
                // A number that is shown with an exponent may have been typed as an index.
                let text = &mut builder.current.text;
                if let Some(value) = self.value.take().filter(|_| !text.contains("E+")) {
                    *text = value;
                }
                let cell = builder.current.clone();
                for _ in 1..std::mem::take(&mut self.repeats.1) {
                    builder.open_cell();
                    builder.current = cell.clone();
                }
                builder.end_cell();
            }
            "w:tr" => builder.end_row(),
            "table:table-row" => {
                builder.end_row();
                if let Some(mut row) = builder.rows.pop() {
                    row.cells.truncate(row.width());
                    let line = self.part.2 as u32 + 1;
                    row.cells[0].line = if self.is_spreadsheet { line } else { 0 };
                    builder.rows.extend(vec![row; self.repeats.0.min(256)]);
                }
                self.part.2 = MAX_ROW.min(self.part.2 + self.repeats.0);
            }
            "w:tbl" | "table:table" => builder.close_table(),
            _ => {}
        }
        builder.flush(document);
        if self.is_spreadsheet && matches!(name, "w:tbl" | "table:table") {
            self.end_part(document);
        }
    }

    fn end_part(&mut self, document: &mut Document) {
        self.builder.flush(document);
        let next = (None, document.rows.len(), 0);
        let (name, first, lines) = std::mem::replace(&mut self.part, next);
        if first < document.rows.len() {
            document.spend(0, lines);
            document.transcribe(name.unwrap_or("text".to_owned()), first);
        }
    }
}

/// The rank of a level of Word's outline, which counts from 0 and has 9 for plain text.
fn outline_level(level: u8) -> u8 {
    if level < 9 { level + 1 } else { 0 }
}

/// The rank of a style such as `Heading2`. Word translates the name, and drops a letter that is not ASCII.
fn heading_level(style: &str) -> Option<u8> {
    let names = ["Heading", "berschrift", "Titre", "Titolo", "Ttulo", ""];
    let level = names.iter().find_map(|name| style.strip_prefix(name))?;
    level.parse().ok().filter(|level| *level < 10)
}
