"""Test a linear hypothesis about mean curves, whatever their spread, by a wild bootstrap.

"The method" in book/anova.md lists the steps:

1. `null_fit` fits the model without the tested columns, and keeps the residuals.
2. `directions` projects them on families of directions.
3. `hypothesis` gives the F ratio along each direction, with an HC2 sandwich as its denominator.
4. `flips` turns F into evidence and sums it up, as observed and under random changes of sign.
5. `procedure` fuses these views, and ranks the observed statistic among the resampled ones.
"""
