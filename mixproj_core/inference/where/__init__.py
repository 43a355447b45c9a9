"""Where two groups differ, which way and by how much. book/where.md has the mathematics.

A *place* is a window, a hat or a frequency of one channel. `search` and `of_means` give every place
an adjusted p-value, `regions` and `rhythms` grow the significant ones into *findings*, and
`difference` and `band` say how large the difference is.
"""
