"""`python -m mixproj_core` is the `mixproj` command."""

from .cli import main

if __name__ == "__main__":
    raise SystemExit(main())
