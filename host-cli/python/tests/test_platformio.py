"""The C package in PlatformIO, on a platform of our own that needs no download."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from platformio.dependencies import get_core_dependencies

ROOT = Path(__file__).parents[3]
DIST = ROOT / "core/c/dist"
BUILDER = """
from SCons.Script import DefaultEnvironment
env = DefaultEnvironment()
compiler, *flags = env.GetProjectOption("custom_compiler").split()
env.Replace(CC=compiler, CCFLAGS=flags, LINKFLAGS=[*flags, "-nostdlib", "-emain"])
env.Default(env.BuildProgram())
"""
ARM = "arm-none-eabi-gcc -mthumb -mcpu="


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


def install(folder, kind, name, version, files):
    """Lays a package out as PlatformIO does once it has downloaded it."""
    about = {"name": name, "version": version}
    origin = {"type": kind, "spec": {"owner": "platformio", "name": name}}
    manifest = "platform.json" if kind == "platform" else "package.json"
    write(folder / name / manifest, json.dumps(about | {"title": name}))
    write(folder / name / ".piopm", json.dumps(about | origin))
    for file, text in files.items():
        write(folder / name / file, text)


def lay_out_package(folder):
    """Its only library is for the Cortex-M3, and has one function."""
    shutil.copytree(DIST, folder / "extras")
    manifest = (DIST / "library.json").read_text()
    write(folder / "library.json", manifest.replace("@VERSION@", "1.0.0"))
    write(folder / "src/hufflet.h", "int hufflet_answer(void);\n")
    (folder / "src/cortex-m3").mkdir()
    script = f"""
        echo 'int hufflet_answer(void) {{ return 0; }}' | {ARM}cortex-m3 -xc - -c -o answer.o
        arm-none-eabi-ar rc src/cortex-m3/libhufflet.a answer.o"""
    subprocess.run([ROOT / "firmware-demo/setup", "arm-gcc"], check=True)
    subprocess.run(["sh", "-ec", script], cwd=folder, check=True)


def build(folder, compiler, program):
    home, project = folder / "home", folder / "my project"
    version = get_core_dependencies()["tool-scons"].lstrip("~")
    scons = {"scons.py": "from SCons.Script import main\nmain()\n"}
    install(home / "packages", "tool", "tool-scons", version, scons)
    install(home / "platforms", "platform", "own", "1.0.0", {"builder/main.py": BUILDER})
    lay_out_package(project / "lib/hufflet")
    write(project / "platformio.ini", f"[env:own]\nplatform = own\ncustom_compiler = {compiler}\n")
    write(project / "src/main.c", program)
    offline = os.environ | {
        "PLATFORMIO_CORE_DIR": str(home),
        "PLATFORMIO_DISABLE_UPGRADE_CHECK": "true",
        "PLATFORMIO_SETTING_ENABLE_TELEMETRY": "no",
    }
    words = [sys.executable, "-m", "platformio", "run", "--project-dir", project]
    return subprocess.run(words, env=offline, capture_output=True, text=True, check=False)


@pytest.mark.parametrize(
    ("compiler", "is_linked"),
    [(f"{ARM}cortex-m3", True), (f"{ARM}cortex-m0", False), ("cc", False)],
)
def test_a_library_is_linked_or_its_lack_is_told(compiler, is_linked, tmp_path):
    program = '#include "hufflet.h"\nint main(void) { return hufflet_answer(); }\n'
    run = build(tmp_path, compiler, program)
    assert (run.returncode == 0) == is_linked, run.stdout + run.stderr
    assert ("no library for this board" in run.stderr) != is_linked


def test_a_program_that_does_not_use_it_builds_for_any_board(tmp_path):
    run = build(tmp_path, "cc", "int main(void) { return 0; }\n")
    assert run.returncode == 0, run.stdout + run.stderr
