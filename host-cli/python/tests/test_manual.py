import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[3] / "docs"


@pytest.mark.parametrize("page", ["archive.md", "python.md", "tables.md"])
def test_a_page_leads_to_a_plot(page, tmp_path):
    def blocks(language):
        return "".join(re.findall(f"```{language}\n(.*?)```", (DOCS / page).read_text(), re.DOTALL))

    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    (tmp_path / "page.py").write_text(blocks("python"))
    for words in (["bash", "-euc", blocks("sh")], [sys.executable, "page.py"]):
        subprocess.run(words, cwd=tmp_path, env=os.environ | {"PATH": path}, check=True)
    assert [picture.read_bytes()[:4] for picture in tmp_path.glob("*.png")] == [b"\x89PNG"]
