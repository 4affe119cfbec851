"""The C package's script, under SCons and called as PlatformIO's `piolib.py` calls it."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

DIST = Path(__file__).parents[3] / "core/c/dist"
BUILD = """
import os, types
env = Environment(ENV=os.environ, CCFLAGS=ARGUMENTS["flags"].split())
builder = types.SimpleNamespace(path=os.path.abspath("lib/hufflet"))
env.SConscriptChdir(True)
script = os.path.join(builder.path, "extras", "pick_library.py")
env.SConscript(script, exports={"env": env, "pio_lib_builder": builder})
print("links", env.get("LIBS") or [], *env.get("LIBPATH", []))
"""


@pytest.mark.parametrize(
    ("flags", "is_linked"),
    [("-D__ARM_ARCH_7M__", True), ("-D__ARM_ARCH_6M__", False), ("-O2", False)],
)
def test_a_library_is_linked_or_its_lack_is_told(flags, is_linked, tmp_path):
    project = tmp_path / "my project"
    library = project / "lib/hufflet/src/cortex-m3"
    library.mkdir(parents=True)
    (library / "libhufflet.a").touch()
    shutil.copytree(DIST, project / "lib/hufflet/extras")
    (project / "SConstruct").write_text(BUILD)
    words = [sys.executable, "-m", "SCons", "-Q", f"flags={flags}"]
    run = subprocess.run(words, cwd=project, capture_output=True, text=True, check=True)
    assert (f"links ['hufflet'] {library}" in run.stdout) == is_linked
    assert ("no library for this board" in run.stderr) != is_linked
