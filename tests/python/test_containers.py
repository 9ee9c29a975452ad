"""PDFs, workbooks and documents that other libraries make, against the text form of the same table."""

import datetime
import re
import zipfile
import zlib

import docx
import openpyxl
import pytest
import xlwt
from odf import opendocument
from odf import table as odf_table
from odf.text import P
from odgen_cli import entries, run
from PIL import Image
from reportlab.lib import colors
from reportlab.lib.pagesizes import A4, landscape
from reportlab.lib.styles import getSampleStyleSheet
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import PageBreak, Paragraph, SimpleDocTemplate, Table

HEADINGS = [
    "Index",
    "Sub-index",
    "Name",
    "Data type",
    "Access",
    "PDO mapping",
    "Value range",
    "Default value",
]
ROWS = [
    ["1000h", "0", "Device type", "UNSIGNED32", "ro", "No", "", "0x00020194"],
    [
        "1014h",
        "0",
        "COB-ID of the emergency message",
        "UNSIGNED32",
        "rw",
        "No",
        "",
        "80h + Node-ID",
    ],
    ["2000h", "0", "Number of gains", "UNSIGNED8", "ro", "No", "", "3"],
    ["", "1", "Gain 1", "INTEGER16", "rw", "Yes", "-1000 to 1000", "-100"],
    ["", "2", "Gain 2", "", "", "", "", ""],
    ["", "3", "Gain 3", "", "", "", "", ""],
    ["2001h", "0", "Flow", "REAL32", "rw", "No", "0 to 10", "1.5"],
    *[
        [f"{0x3000 + n:X}h", "0", f"Delay {n}", "UNSIGNED16", "rw", "No", "", f"{n} ms"]
        for n in range(60)
    ],
]
# The first and last cell of each merge, as column and row.
MERGES = [((0, 3), (0, 6)), *[((column, 4), (column, 6)) for column in range(3, 8)]]
GRID = [
    ("GRID", (0, 0), (-1, -1), 0.5, colors.black),
    ("BACKGROUND", (0, 0), (-1, 0), colors.lightgrey),
]
STYLES = getSampleStyleSheet()


@pytest.fixture
def expected(tmp_path):
    text = tmp_path / "table.txt"
    text.write_text("".join("\t".join(row) + "\n" for row in [HEADINGS, *ROWS]))
    found = entries(text)
    assert (len(found), found[0x2000, 3]["default"], found[0x1014, 0]["default"]) == (
        67,
        -100,
        0x85,
    )
    return found


def typed(cell):
    """What a spreadsheet holds after the cell was typed into it."""
    return float(cell) if cell.lstrip("-").replace(".", "").isdigit() else cell or None


def merged_rows(column, row):
    """How many rows a cell takes: 0 if a merge covers it."""
    for (own, first), (_, last) in MERGES:
        if own == column and first <= row <= last:
            return last - first + 1 if row == first else 0
    return 1


def findings_of(path, code):
    lines = run("check", path, "--message-format", "short").stderr.splitlines()
    return [line for line in lines if f"[{code}]" in line]


def footer(canvas, document):
    canvas.drawString(60, 30, f"{document.page} Pump controller, edition 2")


def table_pdf(path, rows, style, widths=None):
    story = [
        Paragraph("Object dictionary", STYLES["Title"]),
        Table(rows, widths, style=style, repeatRows=1),
    ]
    SimpleDocTemplate(str(path), pagesize=landscape(A4)).build(
        story, onFirstPage=footer, onLaterPages=footer
    )
    return path


@pytest.mark.parametrize(
    "style",
    [
        [],
        [
            ("ALIGN", (0, 0), (-1, -1), "CENTER"),
            ("FONTNAME", (0, 0), (-1, -1), "Times-Roman"),
        ],
        GRID,
        [
            ("BOX", (0, 0), (-1, -1), 1, colors.black),
            ("LINEBELOW", (0, 0), (-1, 0), 1, colors.black),
        ],
        [
            ("LINEBEFORE", (0, 0), (-1, -1), 1, colors.black),
            ("BOX", (0, 0), (-1, -1), 1, colors.black),
        ],
        [
            *GRID,
            *[("SPAN", *merge) for merge in MERGES],
            ("VALIGN", (0, 0), (-1, -1), "MIDDLE"),
        ],
        [*GRID, ("FONTNAME", (0, 0), (-1, -1), "Embedded")],
    ],
    ids=["bare", "centred", "grid", "box", "columns", "merged", "embedded-font"],
)
def test_pdf_table_gives_the_entries_of_its_text(style, expected, tmp_path):
    pdfmetrics.registerFont(TTFont("Embedded", "Vera.ttf"))
    assert (
        entries(table_pdf(tmp_path / "table.pdf", [HEADINGS, *ROWS], style)) == expected
    )


@pytest.mark.parametrize(
    "style",
    [
        GRID,
        [("VALIGN", (0, 0), (-1, -1), "TOP")],
        [
            ("VALIGN", (0, 0), (-1, -1), "MIDDLE"),
            ("LINEABOVE", (0, 0), (-1, -1), 0.5, colors.black),
            ("LINEBELOW", (0, 0), (-1, -1), 0.5, colors.black),
        ],
    ],
    ids=["grid", "bare", "ruled"],
)
def test_pdf_cells_may_wrap(style, expected, tmp_path):
    rows = [
        [Paragraph(cell, STYLES["BodyText"]) for cell in row]
        for row in [HEADINGS, *ROWS]
    ]
    assert (
        entries(
            table_pdf(
                tmp_path / "table.pdf", rows, style, [50, 70, 90, 90, 55, 60, 90, 72]
            )
        )
        == expected
    )


def test_raised_text_in_a_pdf_joins_no_number(tmp_path):
    row = [
        "2000<sub>16</sub>",
        "0",
        "Gain",
        "U32",
        "rw",
        "No",
        "0 to 2<super>16</super>-1",
        "100<super>1</super>",
    ]
    rows = [
        [Paragraph(cell, STYLES["BodyText"]) for cell in each]
        for each in [HEADINGS, row]
    ]
    entry = entries(table_pdf(tmp_path / "table.pdf", rows, GRID))[0x2000, 0]
    assert (entry["default"], entry["high"]) == (100, 65535)


def test_number_that_a_spreadsheet_made_a_date_is_no_default(tmp_path):
    workbook = openpyxl.Workbook()
    for row in [HEADINGS, [*ROWS[0][:-1], datetime.date(2024, 5, 1)]]:
        workbook.active.append(row)
    workbook.save(tmp_path / "dates.xlsx")
    assert entries(tmp_path / "dates.xlsx")[0x1000, 0]["default"] is None
    assert "unreadable-cell" in run("check", tmp_path / "dates.xlsx").stderr


@pytest.mark.parametrize("font", ["Courier", "Helvetica"])
def test_pdf_of_padded_lines(font, expected, tmp_path):
    canvas = Canvas(str(tmp_path / "lines.pdf"), pagesize=(900, 1200))
    text = canvas.beginText(20, 1150)
    text.setFont(font, 9)
    widths = [
        max(len(row[column]) for row in [HEADINGS, *ROWS]) + 2
        for column in range(len(HEADINGS))
    ]
    for row in [HEADINGS, *ROWS]:
        text.textLine(
            "".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True))
        )
    canvas.drawText(text)
    canvas.save()
    assert entries(tmp_path / "lines.pdf") == expected


def test_finding_in_a_pdf_names_its_page(tmp_path):
    rows = [HEADINGS, *ROWS[:-1], [*ROWS[-1][:-1], "70000"]]
    findings = run("check", table_pdf(tmp_path / "table.pdf", rows, GRID)).stderr
    assert "table.pdf[page 3]" in findings
    assert "`70000` does not fit UNSIGNED16" in findings


def test_scanned_pdf_and_one_without_tables_say_so(tmp_path):
    canvas = Canvas(str(tmp_path / "scan.pdf"))
    Image.new("L", (200, 300), 200).save(tmp_path / "page.png")
    canvas.drawImage(str(tmp_path / "page.png"), 0, 0)
    canvas.save()
    assert "scanned" in run("import", tmp_path / "scan.pdf", status=1).stderr
    prose = table_pdf(
        tmp_path / "prose.pdf", [["Pin", "Signal"], ["1", "CAN high"]], GRID
    )
    assert "no tables" in run("import", prose, status=1).stderr


def test_workbook_with_titles_merges_numbers_and_several_sheets(expected, tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.append(["Pump controller"])
    sheet = workbook.create_sheet("Objects")
    sheet.append(["Object dictionary"])
    sheet.merge_cells("A1:H1")
    for row in [HEADINGS, *ROWS]:
        sheet.append([typed(cell) for cell in row])
    for (column, first), (_, last) in MERGES:
        sheet.merge_cells(
            start_row=first + 2,
            end_row=last + 2,
            start_column=column + 1,
            end_column=column + 1,
        )
    sheet["XFD1048576"] = "far away"
    workbook.save(tmp_path / "table.xlsx")
    assert entries(tmp_path / "table.xlsx") == expected


def test_zip_bomb_is_refused(tmp_path):
    with zipfile.ZipFile(
        tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(129 << 20))
    assert "limit of 128 MiB" in run("check", tmp_path / "bomb.xlsx", status=1).stderr


def test_xls_with_merges_numbers_and_several_sheets(expected, tmp_path):
    workbook = xlwt.Workbook()
    workbook.add_sheet("Cover").write(0, 0, "Pump controller")
    sheet = workbook.add_sheet("Objects")
    for row, cells in enumerate([HEADINGS, *ROWS]):
        for column, cell in enumerate(cells):
            height = merged_rows(column, row)
            if height > 1:
                sheet.write_merge(row, row + height - 1, column, column, typed(cell))
            elif height and cell:
                sheet.write(row, column, typed(cell))
    workbook.save(tmp_path / "table.xls")
    assert entries(tmp_path / "table.xls") == expected


def ods_cell(cell, height):
    if not height:
        return odf_table.CoveredTableCell()
    if not cell:
        return odf_table.TableCell()
    value = typed(cell)
    kind = (
        {"valuetype": "string"}
        if value == cell
        else {"valuetype": "float", "value": value}
    )
    element = odf_table.TableCell(numberrowsspanned=height, **kind)
    element.addElement(P(text=cell))
    return element


def test_ods_with_merges_numbers_and_padding(expected, tmp_path):
    sheet = odf_table.Table(name="Objects")
    for row, cells in enumerate([HEADINGS, *ROWS]):
        element = odf_table.TableRow()
        for column, cell in enumerate(cells):
            element.addElement(ods_cell(cell, merged_rows(column, row)))
        # LibreOffice pads a formatted sheet to its last column and row.
        element.addElement(odf_table.TableCell(numbercolumnsrepeated=16376))
        sheet.addElement(element)
    padding = odf_table.TableRow(numberrowsrepeated=1048000)
    padding.addElement(odf_table.TableCell(numbercolumnsrepeated=16384))
    sheet.addElement(padding)
    workbook = opendocument.OpenDocumentSpreadsheet()
    workbook.spreadsheet.addElement(sheet)
    workbook.save(tmp_path / "table.ods")
    assert entries(tmp_path / "table.ods") == expected


def docx_table(document, rows):
    table = document.add_table(0, len(rows[0]))
    for row in rows:
        for cell, text in zip(table.add_row().cells, row, strict=True):
            # Word cuts a word into runs wherever it was edited.
            cell.paragraphs[0].add_run(text[:2])
            cell.paragraphs[0].add_run(text[2:])
    return table


def test_docx_with_merged_cells(expected, tmp_path):
    document = docx.Document()
    document.add_heading("Object dictionary")
    table = docx_table(document, [HEADINGS, *ROWS])
    for (column, first), (_, last) in MERGES:
        table.cell(first, column).merge(table.cell(last, column))
    document.save(tmp_path / "table.docx")
    assert entries(tmp_path / "table.docx") == expected


def test_docx_with_a_heading_for_each_object(expected, tmp_path):
    document = docx.Document()
    indices = [0x1000, 0x1014, 0x2001, 0x3000]
    rows = {row[0]: row for row in ROWS}
    for number, index in enumerate(indices, 1):
        row = rows[f"{index:X}h"]
        document.add_heading(f"4.{number} Object {row[0]}: {row[2]}", 2)
        document.add_paragraph("The pump reads this object at its start.")
        docx_table(document, [HEADINGS[1:], row[1:]])
    document.save(tmp_path / "sections.docx")
    assert entries(tmp_path / "sections.docx") == {
        (index, 0): expected[index, 0] for index in indices
    }


def padded(rows, separator):
    """The widths of the columns, and the rows as lines."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return widths, [separator.join(map(str.ljust, row, widths)) for row in rows]


def rst_grid(rows):
    widths, lines = padded(rows, " | ")
    rule = "+" + "+".join("-" * (width + 2) for width in widths) + "+"
    body = [part for line in lines[1:] for part in (f"| {line} |", rule)]
    return [rule, f"| {lines[0]} |", rule.replace("-", "="), *body]


def rst_simple(rows):
    # A row that starts blank would continue the row above, so it starts with an empty comment.
    widths, lines = padded([[row[0] or "..", *row[1:]] for row in rows], "  ")
    rule = "  ".join("=" * width for width in widths)
    return [rule, lines[0], rule, *lines[1:], rule]


def rst_list(rows):
    items = [
        f"   {' ' if column else '*'} - {cell}".rstrip()
        for row in rows
        for column, cell in enumerate(row)
    ]
    return [".. list-table:: Objects", "   :header-rows: 1", "", *items]


def rst_csv(rows):
    lines = [", ".join(f'"{cell}"' for cell in row) for row in rows]
    return [
        ".. csv-table:: Objects",
        f"   :header: {lines[0]}",
        "",
        *[f"   {line}" for line in lines[1:]],
    ]


@pytest.mark.parametrize("form", [rst_grid, rst_simple, rst_list, rst_csv])
def test_restructured_text_table(form, expected, tmp_path):
    lines = ["Object dictionary", "=================", "", *form([HEADINGS, *ROWS]), ""]
    (tmp_path / "table.rst").write_text("\n".join(lines))
    assert entries(tmp_path / "table.rst") == expected


def raw_pdf(path, streams, page=b"/MediaBox[0 0 900 1200]"):
    """A PDF with a page for each deflated content stream."""
    kids = b" ".join(b"%d 0 R" % (4 + 2 * n) for n in range(len(streams)))
    objects = [
        b"<</Type/Catalog/Pages 2 0 R>>",
        b"<</Type/Pages/Kids[%s]/Count %d>>" % (kids, len(streams)),
        b"<</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding/WinAnsiEncoding>>",
    ]
    for stream in streams:
        objects += [
            b"<</Type/Page/Parent 2 0 R/Resources<</Font<</F 3 0 R>>>>%s/Contents %d 0 R>>"
            % (page, len(objects) + 2),
            b"<</Filter/FlateDecode/Length %d>>stream\n%s\nendstream"
            % (len(stream), stream),
        ]
    size = len(objects) + 1
    body, table = b"%PDF-1.4\n", b"xref\n0 %d\n0000000000 65535 f \n" % size
    for number, content in enumerate(objects, 1):
        table += b"%010d 00000 n \n" % len(body)
        body += b"%d 0 obj\n%s\nendobj\n" % (number, content)
    trailer = b"trailer<</Size %d/Root 1 0 R>>\nstartxref\n%d\n%%%%EOF"
    path.write_bytes(body + table + trailer % (size, len(body)))
    return path


def drawn(rows, heading_direction="1 0 0 1"):
    """The content stream of a table without lines."""
    lefts = [30, 90, 160, 350, 440, 500, 590, 690]
    return "".join(
        f"BT /F 9 Tf {'1 0 0 1' if number else heading_direction} {left} {1100 - 14 * number} Tm ({cell}) Tj ET\n"
        for number, row in enumerate([HEADINGS, *rows])
        for left, cell in zip(lefts, row, strict=True)
    ).encode()


def bomb():
    return zlib.compress(b"q Q " * (17 << 20), 1)


def broken_stream():
    return b"This was never deflated."


def test_pdf_bomb_is_refused(tmp_path):
    pdf = raw_pdf(tmp_path / "bomb.pdf", [bomb()])
    assert "limit" in run("check", pdf, status=1).stderr


@pytest.mark.parametrize("unreadable", [bomb, broken_stream])
def test_unreadable_page_costs_only_that_page(unreadable, expected, tmp_path):
    first, last = (zlib.compress(drawn(rows)) for rows in (ROWS[:30], ROWS[30:]))
    pdf = raw_pdf(tmp_path / "table.pdf", [first, unreadable(), last])
    assert entries(pdf) == expected
    (finding,) = findings_of(pdf, "unreadable-page")
    assert "page 2" in finding


def test_page_with_a_large_drawing_is_read(expected, tmp_path):
    curves = b"".join(
        b"%d.125 20.125 m 40.125 %d.125 60.125 70.125 80.125 90.125 c S\n"
        % (n % 800, n % 90)
        for n in range(40_000)
    )
    assert len(curves) > 2 << 20
    pdf = raw_pdf(tmp_path / "table.pdf", [zlib.compress(curves + drawn(ROWS))])
    assert entries(pdf) == expected


@pytest.mark.parametrize(
    ("matrix", "rotate"),
    [(b"0 1 -1 0 1200 0", 90), (b"0 1 -1 0 1200 0", 0), (b"0 -1 1 0 0 900", 0)],
    ids=["with-the-page", "left", "right"],
)
def test_table_turned_by_90_degrees(matrix, rotate, expected, tmp_path):
    stream = zlib.compress(matrix + b" cm\n" + drawn(ROWS))
    page = b"/MediaBox[0 0 1200 900]/Rotate %d" % rotate
    assert entries(raw_pdf(tmp_path / "table.pdf", [stream], page)) == expected


def test_turned_headings_need_no_frame(expected, tmp_path):
    stream = zlib.compress(drawn(ROWS, heading_direction="0 1 -1 0"))
    assert entries(raw_pdf(tmp_path / "table.pdf", [stream])) == expected


def test_rows_without_addresses_are_a_gap_that_names_its_pages(tmp_path):
    story = [Table([HEADINGS, *ROWS[:2]], style=GRID)]
    for title in ["Valve settings", "Motor settings"]:
        rows = [
            [str(n), f"{title} {n}", "UNSIGNED16", "rw", str(n)] for n in range(1, 13)
        ]
        headings = ["Sub-index", "Name", "Data type", "Access", "Default value"]
        story += [
            PageBreak(),
            Paragraph(title, STYLES["Heading2"]),
            Table([headings, *rows], style=GRID),
        ]
    pdf = tmp_path / "gap.pdf"
    SimpleDocTemplate(str(pdf), pagesize=landscape(A4)).build(story)
    assert list(entries(pdf)) == [(0x1000, 0), (0x1014, 0)]
    (finding,) = findings_of(pdf, "reading-gap")
    assert re.findall(r"page (\d+)", finding.partition("[reading-gap]")[2]) == [
        "2",
        "3",
    ]


@pytest.mark.parametrize("first_sub", [1, 3], ids=["same-subs", "further-subs"])
def test_missed_heading_gives_no_table_to_the_object_before(first_sub, tmp_path):
    head = (
        "| Sub-index | Name | Data type | Access | Default |\n|---|---|---|---|---|\n"
    )
    manual = tmp_path / "manual.md"
    manual.write_text(
        f"## Object 2100h: Valve\n\n{head}"
        "| 1 | Opening time | UNSIGNED16 | rw | 10 |\n"
        "| 2 | Closing time | UNSIGNED16 | rw | 20 |\n\n"
        f"## ![](index-of-the-motor.png) Motor\n\n{head}"
        f"| {first_sub} | Speed | INTEGER32 | ro | 30 |\n"
        f"| {first_sub + 1} | Torque | INTEGER32 | ro | 40 |\n"
    )
    names = {
        address: entry["name"]
        for address, entry in entries(manual).items()
        if address[1]
    }
    assert names == {(0x2100, 1): "Opening time", (0x2100, 2): "Closing time"}
    assert len(findings_of(manual, "unread-row")) == 2
