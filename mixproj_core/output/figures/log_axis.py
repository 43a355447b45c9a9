"""A logarithmic vertical axis, labelled with plain numbers."""

import math
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.ticker import Locator, MaxNLocator, NullLocator, StrMethodFormatter

from mixproj_core.output.view.scale import Scale

_MOST_STEPS = 5  # between ticks
_NEARLY_LINEAR = 4  # a range of at most this factor gets evenly spaced numbers
_MOST_DECADES_WITH_STEPS = 2  # at 1, 2 and 5


def round_numbers(low: float, high: float) -> list[float]:
    """Return a few round numbers between two positive ones, spread out on a logarithmic scale.

    >>> round_numbers(0.4, 12)
    [0.5, 1.0, 2.0, 5.0, 10.0]
    """
    first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
    if high / low <= _NEARLY_LINEAR:
        candidates = list(MaxNLocator(_MOST_STEPS, steps=[1, 2, 5, 10]).tick_values(low, high))
    elif high / low <= 10**_MOST_DECADES_WITH_STEPS:
        candidates = [step * 10.0**power for power in range(first, last) for step in (1, 2, 5)]
    else:
        stride = math.ceil((last - first) / _MOST_STEPS)
        candidates = [10.0**power for power in range(first, last) if power % stride == 0]
    return [float(number) for number in candidates if low <= number <= high]


class _RoundNumbers(Locator):
    def __call__(self) -> Sequence[float]:
        assert self.axis is not None
        return round_numbers(*self.axis.get_view_interval())


def set_scale(axes: Axes, scale: Scale) -> None:
    """Make the vertical axis logarithmic, if the analysis was."""
    if scale.is_log:
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(_RoundNumbers())
        axes.yaxis.set_minor_locator(NullLocator())
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
