"""The steps that can prepare curves for a test, in the order in which they are taken.

Each name is a keyword of `compare`, `anova` and `power_curve`, and a flag of their commands.
`study.preparation` does the work. The words stand apart so that `--help` need not import NumPy.
"""

from typing import NamedTuple


class StepWords(NamedTuple):
    help: str  # for the flag
    sentence: str  # for a paper's methods


PREPARATION_STEPS = {
    "unwrap": StepWords(
        help="unwrap angles that wrap at a full turn",
        sentence="Angles that wrap around were unwrapped.",
    ),
    "log": StepWords(
        help="analyse the logarithms of positive curves, and answer in ratios",
        sentence="The logarithms of the curves were analysed, and differences are given as ratios.",
    ),
}
