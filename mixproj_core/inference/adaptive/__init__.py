"""The adaptive test: our extension of the paper, which needs no choice of law.

book/adaptive.md has the construction and the proofs, in these words:

- The *evidence* along one direction is a squared standardized statistic, such as Wilcoxon's.
- A *view* sums up the evidence of a family of directions, in one number for each labelling. It is
  a partial test of a nonparametric combination, and a result lists it among its `components`.
- To *fuse* views is to combine them by a soft maximum.
"""
