"""Test a linear hypothesis about mean curves, whatever their spread, by a wild bootstrap."""
