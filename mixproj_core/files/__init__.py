"""Read a study from files or frames.

`loading.read_sources` is the way in. It leads each source through the first three steps, with the
help of `sources` and `manifests`, and then all of them together through the last.

1. `opening` has `formats` or `instruments` open the source as a `Sheet` of cells.
2. `guessing` completes the user's `ReadOptions`, each with its reason, or raises a `Doubt`.
3. `layouts` follows those options, and never guesses, to make a `Table` of curves.
4. `assembly` stacks the tables on one grid, and makes the checked `Study`.

Start with the docstrings of `sheet.Sheet` and `table.Table`, which are what the steps hand on.
"""
