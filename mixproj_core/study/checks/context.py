"""What the checks cannot see in the study itself."""

from dataclasses import dataclass

from mixproj_core.study.study import PerCurve


@dataclass(frozen=True)
class Context:
    """How the curves came in, and what is to be asked of them."""

    in_files: bool = False  # cures are flags, not Python
    layout_known: bool = False  # so the table cannot be sideways
    columns_judged: bool = False  # the reader or the user has settled which columns are points
    interpolated: bool = False  # so a curve may well be straight
    id_column: str | None = None  # known to name subjects, whatever it is called
    baselines: PerCurve | None = None  # which curves are baselines
    has_model: bool = False  # the groups are the cells of a model, so cures are those of `anova`
    slopes: tuple[str, ...] = ()  # the model's other columns

    def cure(self, in_files: str, in_python: str) -> str:
        """Return whichever advice suits the way that the curves came in."""
        return in_files if self.in_files else in_python
