"""Links the library that suits the board's flags. PlatformIO runs this in the library's folder."""

import subprocess
from pathlib import Path
from typing import Any

from SCons.Script import Import  # type: ignore[import-not-found]

Import("env")
env: Any = globals()["env"]

root = Path.cwd()
command = env.subst("$CC $CCFLAGS -w -E -P") + ' "extras/folder.h"'
tools = {name: str(value) for name, value in env["ENV"].items()}
folder = subprocess.check_output(command, shell=True, env=tools, text=True).split('"')[-2]
env.Append(LIBPATH=[str(root / "src" / folder)], LIBS=["hufflet"])
