"""The C package in PlatformIO, on a platform of our own that needs no download."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from platformio.dependencies import get_core_dependencies

DIST = Path(__file__).parents[3] / "core/c/dist"
BUILDER = """
from SCons.Script import DefaultEnvironment
env = DefaultEnvironment()
for tool in ("gcc", "g++", "gnulink"):
    env.Tool(tool)
env.Default(env.BuildProgram())
"""


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


def install(folder, kind, files, **manifest):
    for name, text in files.items():
        write(folder / name, text)
    write(folder / ("platform.json" if kind == "platform" else "package.json"), json.dumps(manifest))
    spec = {"owner": "platformio", "name": manifest["name"]}
    write(folder / ".piopm", json.dumps({"type": kind, "spec": spec, **manifest}))


def build(folder, flags, program):
    """Runs `pio run` on a project whose only library for any processor is one for the Cortex-M3."""
    home, project = folder / "home", folder / "my project"
    version = get_core_dependencies()["tool-scons"].lstrip("~")
    scons = {"scons.py": "from SCons.Script import main\nmain()\n"}
    install(home / "packages/tool-scons", "tool", scons, name="tool-scons", version=version)
    builder = {"builder/main.py": BUILDER}
    install(home / "platforms/own", "platform", builder, name="own", title="Own", version="1.0.0")

    package = project / "lib/hufflet"
    shutil.copytree(DIST, package / "extras")
    write(package / "library.json", (DIST / "library.json").read_text().replace("@VERSION@", "1.0.0"))
    write(package / "src/hufflet.h", "int hufflet_answer(void);\n")
    write(folder / "answer.c", "int hufflet_answer(void) { return 0; }\n")
    (package / "src/cortex-m3").mkdir()
    subprocess.run(["cc", "-c", "answer.c"], cwd=folder, check=True)
    subprocess.run(["ar", "rc", package / "src/cortex-m3/libhufflet.a", "answer.o"], cwd=folder, check=True)

    write(project / "platformio.ini", f"[env:board]\nplatform = own\nbuild_flags = {flags}\n")
    write(project / "src/main.c", program)
    offline = {
        "PLATFORMIO_CORE_DIR": str(home),
        "PLATFORMIO_DISABLE_UPGRADE_CHECK": "true",
        "PLATFORMIO_SETTING_ENABLE_TELEMETRY": "no",
    }
    words = [sys.executable, "-m", "platformio", "run", "--project-dir", project]
    return subprocess.run(words, env=os.environ | offline, capture_output=True, text=True, check=False)


@pytest.mark.parametrize(
    ("flags", "is_linked"),
    [("-D__ARM_ARCH_7M__", True), ("-D__ARM_ARCH_6M__", False), ("-O2", False)],
)
def test_a_library_is_linked_or_its_lack_is_told(flags, is_linked, tmp_path):
    run = build(tmp_path, flags, '#include "hufflet.h"\nint main(void) { return hufflet_answer(); }\n')
    assert (run.returncode == 0) == is_linked, run.stdout + run.stderr
    assert ("no library for this board" in run.stderr) != is_linked


def test_a_program_that_does_not_use_it_builds_for_any_board(tmp_path):
    run = build(tmp_path, "-O2", "int main(void) { return 0; }\n")
    assert run.returncode == 0, run.stdout + run.stderr
