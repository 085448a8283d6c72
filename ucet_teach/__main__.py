"""`python -m ucet_teach` is the `ucet-teach` command."""

from .cli import main

if __name__ == "__main__":
    raise SystemExit(main())
