"""PDFs and workbooks that other libraries make, against the text form of the same table."""

import datetime
import zipfile
import zlib

import openpyxl
import pytest
from odgen_cli import entries, run
from PIL import Image
from reportlab.lib import colors
from reportlab.lib.pagesizes import A4, landscape
from reportlab.lib.styles import getSampleStyleSheet
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Paragraph, SimpleDocTemplate, Table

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
        numbers = [
            float(cell) if cell.lstrip("-").replace(".", "").isdigit() else cell or None
            for cell in row
        ]
        sheet.append(numbers)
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


def test_pdf_bomb_is_refused(tmp_path):
    stream = zlib.compress(b"q Q " * (20 << 20), 1)
    objects = [
        b"<</Type/Catalog/Pages 2 0 R>>",
        b"<</Type/Pages/Kids[3 0 R]/Count 1>>",
        b"<</Type/Page/Parent 2 0 R/Contents 4 0 R>>",
        b"<</Filter/FlateDecode/Length %d>>stream\n%s\nendstream"
        % (len(stream), stream),
    ]
    body, table = b"%PDF-1.4\n", b"xref\n0 5\n0000000000 65535 f \n"
    for number, content in enumerate(objects, 1):
        table += b"%010d 00000 n \n" % len(body)
        body += b"%d 0 obj\n%s\nendobj\n" % (number, content)
    (tmp_path / "bomb.pdf").write_bytes(
        body
        + table
        + b"trailer<</Size 5/Root 1 0 R>>\nstartxref\n%d\n%%%%EOF" % len(body)
    )
    assert "limit" in run("check", tmp_path / "bomb.pdf", status=1).stderr
