"""Where two groups differ, which way and by how much. book/where.md has the mathematics.

A *place* is a window, a hat or a frequency of one channel. `search` and `of_means` give every place
an adjusted p-value, `regions` and `rhythms` grow the significant ones into *findings*, and
`band` says how large the difference may be. Its estimate comes from `group_regression` for two
groups or `effects` for a contrast, and in both cases its standard error from `sandwich`.
"""
