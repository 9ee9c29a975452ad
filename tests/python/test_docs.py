"""The shell examples of the docs run, their links lead somewhere, and their tables are whole."""

import os
import re
import shutil
import subprocess
import tomllib
from pathlib import Path

import pytest
from node import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def block(page, language):
    text = (ROOT / page).read_text()
    (found,) = re.findall(f"```{language}\n(.*?)```", text, re.DOTALL)
    return found


@pytest.mark.parametrize(
    ("page", "result"), [("README.md", "imported.yaml"), ("docs/cli.md", "site.cdcf")]
)
def test_commands_run(tmp_path, page, result):
    shutil.copytree(ROOT / "specs", tmp_path / "specs")
    (tmp_path / "site.yaml").write_text(block("docs/cli.md", "yaml"))
    path = f"{Path(os.environ['ODGEN']).parent}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(
        ["bash", "-ec", block(page, "sh")],
        cwd=tmp_path,
        env=os.environ | {"PATH": path},
        check=True,
    )
    assert (tmp_path / result).exists()


def test_the_readme_names_the_rust_version_that_cargo_asks_for():
    manifest = tomllib.loads((ROOT / "Cargo.toml").read_text())
    version = manifest["workspace"]["package"]["rust-version"]
    assert f"Rust {version} or later" in (ROOT / "README.md").read_text()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for target, heading in re.findall(
        r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()
    ):
        file = page.parent / target if target else page
        assert file.exists(), target
        if heading:
            titles = re.findall(r"(?m)^#+ (.*)", file.read_text())
            assert heading in [
                re.sub(r"[^\w -]", "", title).lower().replace(" ", "-")
                for title in titles
            ]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_line_of_a_table_is_a_row_with_all_its_cells(page):
    prose = re.sub(r"```.*?```", "", page.read_text(), flags=re.DOTALL)
    for table in re.findall(r"(?m)^\|.*\n(?:.+\n)*", prose):
        rows = table.replace("\\|", "").splitlines()
        assert [row for row in rows if row.count("|") != rows[0].count("|")] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_no_merge_conflict_is_left(page):
    assert re.findall(r"(?m)^[<>]{7} .*", page.read_text()) == []
