"""Each column of a study's table is typed here, once, for `compare`, `anova` and `power_curve`.

`column` has a column's gaps, numbers and declared levels. `levels` merges its spellings and puts
them in order, with `time_order`. `numeric_codes` finds a number such as -999 that marks a gap.
`policies` has the rules in which the doors differ, because each was released with its own.
"""
