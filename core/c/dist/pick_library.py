"""Links the library that suits the board's flags. PlatformIO runs this for each board."""

import subprocess
import sys
from pathlib import Path
from typing import Any

from SCons.Script import Import  # type: ignore[import-untyped]

Import("env", "pio_lib_builder")
env: Any = globals()["env"]
root = Path(globals()["pio_lib_builder"].path)

words = [str(word) for word in env.subst_list("$CC $CCFLAGS -w -E -P")[0]]
tools = {name: str(value) for name, value in env["ENV"].items()}
compiler = env.WhereIs(words[0]) or words[0]
probe = [compiler, *words[1:], str(root / "extras" / "folder.h")]
answer = subprocess.run(probe, env=tools, capture_output=True, text=True, check=False)
folder = root / "src" / answer.stdout.strip().strip('"')

# It also runs for boards whose programs do not use the library, so it must not stop the build.
if answer.returncode == 0 and (folder / "libhufflet.a").exists():
    env.Append(LIBPATH=[str(folder)], LIBS=["hufflet"])
else:
    print("Hufflet has no library for this board: only for Cortex-M and RV32IMC.", file=sys.stderr)
