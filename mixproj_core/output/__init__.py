"""Turn any result into words, tables, figures, JSON and the page.

`view` maps each comparison of groups to one `View`, and `terms` has the output of `anova`.
"""
