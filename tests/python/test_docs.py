"""The shell examples of the docs run, and their links lead somewhere."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from node import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_readme_commands_run(tmp_path):
    shutil.copytree(ROOT / "specs", tmp_path / "specs")
    (script,) = re.findall(r"```sh\n(.*?)```", PAGES[0].read_text(), re.DOTALL)
    path = f"{Path(os.environ['ODGEN']).parent}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(
        ["bash", "-ec", script],
        cwd=tmp_path,
        env=os.environ | {"PATH": path},
        check=True,
    )
    assert (tmp_path / "imported.yaml").exists()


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
