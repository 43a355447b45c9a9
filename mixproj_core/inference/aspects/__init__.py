"""In what two groups differ: their means, timing, spread, roughness, rhythm or coupling.

All of it is description, with no guarantee, and so may look at the labels freely. Each kind is
judged by features of the single curves, which are compared by Welch's or the paired t.
"""
