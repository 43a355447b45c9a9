"""Turn any result into words, tables, JSON, figures and the page.

`presenting` is the one way in. It asks `view` for the result's view, and all the rest reads that:

- `text`: the summary and the methods paragraph.
- `tables` and `main_numbers`: the CSV tables, and what `--json` prints.
- `figures`: the Matplotlib figures.
- `page`: the HTML report.

A view holds contrasts, which are worded, tabulated and drawn alike whatever they come from. What
differs between a comparison of groups and the terms of a model stands in sibling modules, with
`groups` and `terms` in their names.
"""
