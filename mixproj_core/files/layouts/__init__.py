"""Make a table of curves from a sheet, by following options. Nothing here guesses.

1. `preparing` drops rows and columns, turns the sheet, and gives it headings and added labels.
2. `columns` records what each column is for, and keeps the rows that were asked for.
3. `wide` or `long` gathers the values into curves, and `labelling` makes the `Table` of them.
"""
