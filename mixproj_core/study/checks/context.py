"""What the checks cannot see in the study itself."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from mixproj_core._common.advice import Message
from mixproj_core.study.structure import role_flags, role_keyword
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
    # For `anova`, whose cells are then the groups: the model with one more factor, which is
    # crossed with its factors or else only added.
    model_with: Callable[[str, bool], str] | None = None
    slopes: tuple[str, ...] = ()  # the model's other columns

    @property
    def has_model(self) -> bool:
        return self.model_with is not None

    def cure(self, suggestion: Message, in_python: str) -> Message:
        """Return "pass" and the flags if the curves came in files, and else the Python words."""
        return Message(f"pass {suggestion}" if self.in_files else in_python, suggestion)

    def role_cure(self, role: str, column: str, instead_of: Sequence[str] = ()) -> Message:
        """Return how to give a column a role such as "cluster"."""
        suggestion = role_flags(role, column, instead_of=instead_of)
        return self.cure(suggestion, f"pass {role_keyword(role, column)}")
