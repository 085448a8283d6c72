"""The `ucet-teach` command."""

import sys
from collections.abc import Sequence

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    try:
        from . import commands

        return commands.main(argv)
    except KeyboardInterrupt:  # it came before the command was ready to report it
        print("ucet-teach: interrupted", file=sys.stderr)
        if "--json" in (sys.argv if argv is None else argv):
            print('{"error": "interrupted"}')
        return 1
