import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[3] / "docs"


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", (DOCS / page).read_text(), re.DOTALL)


def programs(page):
    """A block that imports hufflet starts a program, and the others go on with it."""
    found = []
    for block in blocks(page, "python"):
        found.append(("" if "import hufflet" in block else found.pop()) + block)
    return found


@pytest.mark.parametrize("page", ["archive.md", "python.md", "tables.md"])
def test_a_page_leads_to_a_plot(page, tmp_path):
    def run(*words):
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        subprocess.run(words, cwd=tmp_path, env=os.environ | {"PATH": path}, check=True)

    run("bash", "-euc", "".join(blocks(page, "sh")))
    for program in programs(page):
        (tmp_path / "page.py").write_text(program)
        run(sys.executable, "page.py")
    assert [picture.read_bytes()[:4] for picture in tmp_path.glob("*.png")] == [b"\x89PNG"]
