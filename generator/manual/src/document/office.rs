//! The ZIP archives of office programs. DOCX, ODS and ODT are read here, and XLSX in `workbook`.

use super::markup::Builder;
use super::{Document, MAX_COLUMNS, workbook};
use crate::finding::Finding;
use od_model::limits::MAX_FILE;
use quick_xml::events::{BytesStart, Event};
use std::error::Error;
use std::io::{self, Cursor, Read};

/// The most that an archive may unpack to. Its XML takes several times the bytes of a CSV.
const MAX_UNPACKED: u64 = 2 * MAX_FILE;

pub(super) fn read(bytes: &[u8], document: &mut Document) -> Result<(), Finding> {
    let refuse = |error: Box<dyn Error>| {
        Finding::error(
            "bad-workbook",
            format!("this archive cannot be read as an XLSX workbook, ODS, ODT or DOCX: {error}"),
        )
    };
    let Some(xml) = content(bytes).map_err(refuse)? else {
        return workbook::xlsx(bytes, document);
    };
    let (mut reader, mut office) = (quick_xml::Reader::from_str(&xml), Office::default());
    reader.config_mut().expand_empty_elements = true;
    loop {
        match reader.read_event().map_err(|error| refuse(error.into()))? {
            Event::Start(tag) => office.open(&tag),
            Event::End(tag) => office.close(tag.name().as_ref(), document)?,
            Event::Text(text) => office.text(text.as_ref()),
            Event::GeneralRef(name) => office.text(
                &quick_xml::escape::unescape(&format!("&{};", name.as_ref())).unwrap_or_default(),
            ),
            Event::Eof => return office.end_part(document),
            _ => {}
        }
    }
}

/// The XML of a document's text; `None` for a workbook of Excel's.
fn content(bytes: &[u8]) -> Result<Option<String>, Box<dyn Error>> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes))?;
    // All is unpacked to nowhere first, because the sizes that an archive states may be false.
    let mut room = MAX_UNPACKED;
    for at in 0..archive.len() {
        let size = io::copy(&mut archive.by_index(at)?.take(room + 1), &mut io::sink())?;
        room = room.checked_sub(size).ok_or(format!(
            "it unpacks to more than the limit of {} MiB",
            MAX_UNPACKED >> 20
        ))?;
    }
    match ["word/document.xml", "content.xml"]
        .iter()
        .find_map(|name| archive.index_for_name(name))
    {
        Some(at) => Ok(Some(io::read_to_string(archive.by_index(at)?)?)),
        None => Ok(None),
    }
}

#[derive(Default)]
struct Office {
    builder: Builder,
    /// The name of the sheet, the first of its rows in the document, and the rows that it has had.
    part: (Option<String>, usize, u32),
    is_spreadsheet: bool,
    /// How many elements are open whose text is shown, and how many whose text is not.
    shown: usize,
    hidden: usize,
    is_raised: Option<bool>,
    /// How often the open row and the open cell are repeated.
    repeats: (u32, usize),
    /// What the open cell of a spreadsheet holds, where that is not what it shows.
    value: Option<String>,
}

impl Office {
    fn open(&mut self, tag: &BytesStart<'_>) {
        let get = |name: &str| Some(tag.try_get_attribute(name).ok()??.value.into_owned());
        let count = |name: &str| get(name)?.parse::<usize>().ok();
        let builder = &mut self.builder;
        match tag.name().as_ref() {
            "office:annotation"
            | "text:note"
            | "text:tracked-changes"
            | "mc:Fallback"
            | "w:tabs" => self.hidden += 1,
            _ if self.hidden > 0 => {}
            "office:spreadsheet" => self.is_spreadsheet = true,
            "w:tbl" | "table:table" => {
                builder.open_table();
                self.part.0 = get("table:name").filter(|_| self.is_spreadsheet);
            }
            "table:table-row" => {
                self.repeats.0 = count("table:number-rows-repeated")
                    .unwrap_or(1)
                    .min(1 << 20) as u32
            }
            "w:tc" | "table:table-cell" => {
                builder.open_cell();
                builder.span(
                    count("table:number-columns-spanned"),
                    count("table:number-rows-spanned"),
                );
                self.repeats.1 = count("table:number-columns-repeated")
                    .unwrap_or(1)
                    .min(MAX_COLUMNS);
                self.value = match get("office:value-type").as_deref() {
                    Some("date" | "time") => Some(workbook::DATE.to_owned()),
                    Some("float") => get("office:value"),
                    Some(_) => None,
                    None => get("table:formula")
                        .map(|formula| formula.trim_start_matches("of:").to_owned()),
                };
            }
            "w:gridSpan" => builder.span(count("w:val"), None),
            "w:vMerge" if get("w:val").as_deref() != Some("restart") => builder.continue_above(),
            "w:pStyle" => {
                builder.level = get("w:val")
                    .and_then(|style| heading_level(&style))
                    .unwrap_or(0)
            }
            "w:outlineLvl" => {
                builder.level = count("w:val")
                    .filter(|level| *level < 9)
                    .map_or(0, |level| level as u8 + 1)
            }
            "w:vertAlign" => {
                self.is_raised = get("w:val")
                    .filter(|own| own != "baseline")
                    .map(|own| own == "superscript")
            }
            "w:t" | "text:p" => self.shown += 1,
            "text:h" => {
                (self.shown, builder.level) = (
                    self.shown + 1,
                    count("text:outline-level").unwrap_or(1).min(9) as u8,
                )
            }
            "w:tab" | "text:tab" => builder.current.text.push('\t'),
            "w:br" | "text:line-break" => builder.end_paragraph(),
            "w:noBreakHyphen" => builder.current.text.push('-'),
            "text:s" => builder.current.text.push(' '),
            _ => {}
        }
    }

    fn text(&mut self, text: &str) {
        match self.is_raised {
            _ if self.shown == 0 || self.hidden > 0 => {}
            Some(is_raised) => self.builder.shifted(text, is_raised),
            None => self.builder.current.text += text,
        }
    }

    fn close(&mut self, name: &str, document: &mut Document) -> Result<(), Finding> {
        let builder = &mut self.builder;
        match name {
            "office:annotation"
            | "text:note"
            | "text:tracked-changes"
            | "mc:Fallback"
            | "w:tabs" => self.hidden -= 1,
            _ if self.hidden > 0 => {}
            "w:r" => self.is_raised = None,
            "w:t" => self.shown -= 1,
            "w:p" => builder.end_paragraph(),
            "text:p" | "text:h" => {
                self.shown -= 1;
                builder.end_paragraph();
            }
            "w:tc" | "table:table-cell" => {
                // A number that is shown with an exponent may have been typed as an index.
                if let Some(value) = self
                    .value
                    .take()
                    .filter(|_| !builder.current.text.contains("E+"))
                {
                    builder.current.text = value;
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
                    row.cells.truncate(
                        row.cells
                            .iter()
                            .rposition(|cell| !cell.text.is_empty())
                            .map_or(1, |last| last + 1),
                    );
                    row.cells[0].line = if self.is_spreadsheet {
                        self.part.2.min(1 << 20) + 1
                    } else {
                        0
                    };
                    builder
                        .rows
                        .extend(std::iter::repeat_n(row, self.repeats.0.min(256) as usize));
                }
                self.part.2 = self.part.2.saturating_add(self.repeats.0);
            }
            "w:tbl" | "table:table" => {
                builder.close_table();
                if self.is_spreadsheet {
                    return self.end_part(document);
                }
            }
            _ => {}
        }
        self.builder.flush(document)
    }

    fn end_part(&mut self, document: &mut Document) -> Result<(), Finding> {
        self.builder.flush(document)?;
        let (name, first, lines) =
            std::mem::replace(&mut self.part, (None, document.rows.len(), 0));
        if first < document.rows.len() {
            document.spend(0, lines.min(1 << 20) as usize)?;
            document.transcribe(name.unwrap_or("text".to_owned()), first);
        }
        Ok(())
    }
}

/// The rank of a style such as `Heading2`. Word translates the name, and drops a letter that is not ASCII.
fn heading_level(style: &str) -> Option<u8> {
    let level = ["Heading", "berschrift", "Titre", "Titolo", "Ttulo", ""]
        .iter()
        .find_map(|name| style.strip_prefix(name))?;
    level.parse().ok().filter(|level| *level < 10)
}
