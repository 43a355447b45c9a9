"""A power curve in words."""

from collections.abc import Callable, Iterator
from textwrap import wrap

from mixproj_core.results.power import PowerCurve, pilot_error

from .phrases import joined_with_and

_WIDTH = 78


def summarize_power(curve: PowerCurve) -> str:
    """Return a table of the power at each size, the smallest size that is enough, and caveats."""
    heading = (
        f"Power of the {curve.method} test at level {curve.alpha:g} "
        f"({curve.n_replications:,} replications, seed {curve.seed})"
    )
    return "\n".join([heading, *_table(curve), _verdict(curve), *_caveats(curve)])


def _table(curve: PowerCurve) -> Iterator[str]:
    header = "      n  power  95% interval"
    if curve.pilot_sizes:
        header += "    pilot's error"
    yield header
    for size, power, (low, high) in zip(curve.sizes, curve.power, curve.intervals, strict=True):
        line = f"{size:>7}  {power:.3f}  {low:.3f} to {high:.3f}"
        if curve.pilot_sizes is not None:
            line += f"  up to {pilot_error(size, min(curve.pilot_sizes)):.2f}"
        yield line


def _verdict(curve: PowerCurve) -> str:
    if curve.smallest_n is None:
        return f"No size tried reaches power {curve.target:g}."
    counted = "a group" if curve.design is None else curve.n_counts
    verdict = f"Smallest n tried with power {curve.target:g}: {curve.smallest_n} {counted}."
    if curve.n_cells == 1:
        return verdict
    totals = _totals(curve, lambda n_cells: f"{n_cells * (curve.smallest_n or 0):,}")
    return "\n".join([verdict, *wrap(f"That is {totals}.", _WIDTH)])


def _totals(curve: PowerCurve, number_in: Callable[[int], str]) -> str:
    """Say how many units each level of the term takes, and the whole study."""
    per_level = [
        f"{number_in(n_cells)} for each level of {name!r}"
        for name, n_cells in (curve.cells_per_level or {}).items()
    ]
    return joined_with_and([*per_level, f"{number_in(curve.n_cells)} in all"])


def _caveats(curve: PowerCurve) -> Iterator[str]:
    if curve.design is not None:
        parts = "levels" if curve.method == "anova" else "pairs"
        counted = curve.n_counts
        if curve.n_cells > 1:
            totals = _totals(curve, lambda n_cells: f"{n_cells}n" if n_cells > 1 else "n")
            counted += f", which makes {totals}"
        text = (
            f"n counts {counted}. This is the power of {curve.design}. "
            f"Showing which {parts} differ, or where, usually takes more."
        )
        if curve.method not in ("adaptive", "anova"):
            text += " Unless told otherwise, compare runs the adaptive test, and not this one."
        yield from wrap(text, _WIDTH)
    if curve.pilot_sizes is not None:
        yield "The intervals cover Monte Carlo error only. Another pilot would give other"
        yield "powers, with a standard deviation of up to the last column."
