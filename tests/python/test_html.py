"""The HTML reference in headless Chromium."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest
from odgen_cli import ROOT, export

HOSTILE = "</script><img src=x onerror=\"document.title='broken'\"> & 'co'"
QUIET = "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update"


def chromium(page, *options):
    browser = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert browser, "install Chromium, or name it in CHROMIUM"
    sandbox = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    profile = f"--user-data-dir={page.parent / 'profile'}"
    command = [
        browser,
        "--headless",
        *QUIET.split(),
        "--disable-sync",
        *sandbox,
        profile,
        *options,
        page.as_uri(),
    ]
    return subprocess.run(
        command, capture_output=True, encoding="utf-8", check=True, timeout=120
    ).stdout


def evaluate(page, body):
    """What a JavaScript function returns once the page has loaded."""
    probe = page.with_name("probe.html")
    script = f"<script>onload = () => {{ document.body.textContent = JSON.stringify((() => {{ {body} }})()); }}</script>"
    probe.write_text(page.read_text(encoding="utf-8") + script, encoding="utf-8")
    dom = chromium(probe, "--window-size=1300,900", "--dump-dom")
    return json.loads(
        html.unescape(re.search(r"<body>(.*)</body>", dom, re.DOTALL).group(1))
    )


@pytest.fixture
def meter(tmp_path):
    return export(ROOT / "generator/tests/cli/meter.yaml", tmp_path / "meter.html")


def test_search_narrows_the_page_as_one_types(meter):
    body = """
        const type = (text) => {
            search.value = text;
            search.dispatchEvent(new Event("input"));
            return [...document.querySelectorAll("#objects tbody tr")].filter((row) => row.offsetParent).map((row) => row.id);
        };
        return ["setp", "ai2 sensor", "0x2002", "2101h:2", "no such thing", ""].map(type);
    """
    *narrowed, everything = evaluate(meter, body)
    assert narrowed == [
        ["2001-00"],
        ["6110-02"],
        ["2002-00", "2002-01", "2002-02", "2002-03"],
        ["2101-02"],
        [],
    ]
    assert len(everything) > 80


def test_pdo_picture_is_to_scale_and_tables_are_there(meter):
    body = """
        const byte = document.querySelector("#TPDO1 .frame").offsetWidth / 8;
        const cells = (id) => [...document.getElementById(id).querySelectorAll("td")].map((cell) => cell.textContent);
        const slots = [...document.querySelectorAll("#TPDO1 .slot")];
        return [slots.map((slot) => [slot.hash, Math.round(slot.offsetWidth / byte)]), cells("enum-Sensor"), cells("table-ai.profile")];
    """
    slots, values, table = evaluate(meter, body)
    assert slots == [["#2000-00", 2], ["#6110-01", 1]]
    assert values == ["40", "voltage", "50", "current"]
    assert table == ["voltage", "0", "5000", "current", "4000", "20000"]


def test_every_link_of_a_product_leads_into_the_page(tmp_path):
    page = export(ROOT / "specs/ax031201.yaml", tmp_path / "product.html")
    body = """
        const links = [...document.querySelectorAll("[href], [src]")].map((link) => link.getAttribute("href") ?? "");
        return [links.length, links.filter((link) => !document.getElementById(link.slice(1)))];
    """
    count, dead = evaluate(page, body)
    assert (count > 500, dead) == (True, [])


def test_all_text_is_escaped(tmp_path):
    text = json.dumps(HOSTILE)
    (tmp_path / "evil.yaml").write_text(
        f"device: {{name: {text}, description: {text}, vendor_name: {text}}}\n"
        f"objects: {{a: {{index: 0x2000, type: u8, label: {text}, unit: {text}, description: {text}}},\n"
        f"  b: {{index: 0x2001, type: string, default: {text}}}}}\n"
        "pdos: {tx: {1: {map: [a]}}}"
    )
    page = export(tmp_path / "evil.yaml", tmp_path / "evil.html")
    body = "return [document.images.length, document.querySelector('h1').textContent, document.querySelector('.slot').title];"
    assert evaluate(page, body) == [0, HOSTILE, HOSTILE]


def test_it_prints(meter, tmp_path):
    chromium(meter, f"--print-to-pdf={tmp_path / 'meter.pdf'}")
    pages = len(re.findall(rb"/Type\s*/Page\b", (tmp_path / "meter.pdf").read_bytes()))
    assert 2 <= pages <= 8
