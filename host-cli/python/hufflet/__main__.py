"""The ``hufflet`` command, which ``python -m hufflet`` runs too."""

import signal
import sys

from . import _native


def main() -> int:
    # The command handles Ctrl-C itself, and Python's own handler would never get to run.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_command(["hufflet", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
