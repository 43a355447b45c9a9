"""Judge every label that has no role: does it look like a subject, a factor or a channel?"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mixproj_core._common.types import Integers
from mixproj_core._common.wording import flag, listed_names, quoted
from mixproj_core.study.anova_hint import anova_hint
from mixproj_core.study.names import Role, name_channels, role_of
from mixproj_core.study.point_labels import NUMBER_KIND, kind_of
from mixproj_core.study.study import PerCurve, Study

from .label_codes import CodedRows, coded_rows, codes_by_key, crossed, first_rows, n_levels
from .likeness import likeness

# The verdicts on a column. Pickled studies hold these strings.
LIKE_A_SUBJECT = "subject"
LIKE_A_FACTOR = "factor"
LIKE_A_CHANNEL = "channel"
PAIRS_STRANGERS = "strangers"  # it names the subjects, but each group seems to number its own

# Evidence that curves are alike, as a z-score:
_CLEARLY_ALIKE = 2.9
_PAIRS_ARE_ALIKE = 2.0
# Shares of the variance that a label explains:
_WORTH_A_WARNING = 0.02
_ANOTHER_QUANTITY = 0.9

_MOST_LEVELS_OF_A_FACTOR = 4  # with more, a label that crosses the groups may name subjects
_FEWEST_ALIKE_SETS_A_GROUP = 3
_FEWEST_REPEATING_SETS_A_GROUP = 2
_MOSTLY_REPEATED = 0.75  # the share of curves that are not alone in their set
_FEWEST_PAIRS = 4
_MOST_LEVELS_LISTED = 4


class LabelWarning(str):
    """The text of a warning about a column. It is judged again whenever the roles change."""

    about: tuple[str, str]  # the column and the verdict

    @property
    def column(self) -> str:
        """The name of the column that the warning is about."""
        return self.about[0]

    @property
    def verdict(self) -> str:
        """What the column looks like, such as `LIKE_A_SUBJECT`."""
        return self.about[1]


def _warning(column: str, verdict: str, text: str) -> LabelWarning:
    warning = LabelWarning(text)
    warning.about = (column, verdict)
    return warning


class _LikelySubject(NamedTuple):
    """A column that looks like a subject. The weightiest field is first, for sorting."""

    has_id_name: bool
    curves_are_alike: bool
    is_nested: bool  # in the groups
    n_sets: int
    column: str


@dataclass(frozen=True)
class LabelJudge:
    """Finds the columns of a study's table that seem to need a role."""

    study: Study
    in_files: bool  # cures are flags, and not Python
    id_column: str | None = None  # known to name subjects, whatever it is called
    baselines: PerCurve | None = None  # which curves are baselines

    def warnings(self) -> list[LabelWarning]:
        """Return the warnings on false pairs, on the likeliest subject, and on other columns."""
        if not self.study.table:
            return []
        rows = coded_rows(self.study, self.baselines)
        warnings: list[LabelWarning | None] = []

        if self.study.subjects is None:
            units = None
            subject = self._likeliest_subject(rows)
        else:
            units = codes_by_key(self.study.subjects)
            warnings.append(self._strangers_warning(rows, units))
            subject = self._likeliest_subject(rows.means_of(units))

        if subject is not None:
            n_rows = len(rows.values) if units is None else n_levels(units)
            warnings.append(self._subject_warning(subject, n_rows))
            if units is None:  # judge the other columns as if the advice had been taken
                units = crossed(rows.groups, rows.columns[subject.column])
            rows = rows.without(subject.column)

        for name in rows.distinct_columns():
            warnings.append(self._factor_or_channel_warning(rows, name, units))
        return [warning for warning in warnings if warning is not None]

    def _strangers_warning(self, rows: CodedRows, subjects: Integers) -> LabelWarning | None:
        """Warn if subjects pass for the same ones because each group numbers its own."""
        name = rows.column_equal_to(subjects)
        units = crossed(rows.groups, subjects)
        subject_of_unit = subjects[first_rows(units)]
        n_pairs = np.count_nonzero(np.bincount(subject_of_unit) > 1)
        if name is None or n_pairs < _FEWEST_PAIRS:
            return None
        are_numbered = all(kind_of(label) for label in set(self.study.subjects or ()))
        if not are_numbered:
            return None

        means = rows.means_of(units)
        pairs = crossed(subject_of_unit)
        z_score = likeness(means.values, means.groups, pairs, n_levels(pairs) - 1).z_score
        if z_score < _PAIRS_ARE_ALIKE:
            group_column = rows.column_equal_to(rows.groups)
            cure = "give them different names"
            if self.in_files and group_column is not None:
                cure = f"pass {flag('subject', group_column)}"
            text = (
                f"the same {quoted(name)} labels occur in several groups, so they are paired, "
                "but the pairs are no more alike than strangers; if each group numbers its own "
                f"subjects, {cure}"
            )
            return _warning(name, PAIRS_STRANGERS, text)
        return None

    def _likeliest_subject(self, rows: CodedRows) -> _LikelySubject | None:
        candidates = [self._as_subject(rows, name) for name in rows.columns]
        return max(filter(None, candidates), default=None)

    def _as_subject(self, rows: CodedRows, name: str) -> _LikelySubject | None:
        """Return how much a column looks like a subject, or None if it does not."""
        codes = rows.columns[name]
        n_rows = len(codes)
        n_groups = n_levels(rows.groups)
        n_cells = n_levels(rows.cells)
        in_groups = crossed(rows.groups, codes)
        in_cells = crossed(rows.cells, codes)
        if n_levels(in_groups) == n_rows or n_levels(in_cells) == n_cells:
            return None  # it joins no two rows of a group, or it divides no cell

        # Numbers often start again in each stratum, so only likeness ties curves across strata.
        has_subjects = self.study.subjects is not None
        repeats_in_a_cell = n_levels(in_cells) < n_rows and not has_subjects
        sets, n_known = (in_cells, n_cells) if repeats_in_a_cell else (in_groups, n_groups)
        z_score = likeness(rows.values, rows.cells, sets, n_levels(sets) - n_known).z_score

        is_nested = rows.is_nested(name)
        has_many_sets = n_levels(in_groups) >= _FEWEST_ALIKE_SETS_A_GROUP * n_groups
        has_many_levels = n_levels(codes) > _MOST_LEVELS_OF_A_FACTOR
        is_no_factor = is_nested or (has_many_levels and not has_subjects)
        curves_are_alike = has_many_sets and is_no_factor and z_score > _CLEARLY_ALIKE
        repeats_as_trials = repeats_in_a_cell and is_nested and _mostly_repeats(in_cells, n_groups)
        has_id_name = repeats_in_a_cell and (role_of(name) == Role.ID or name == self.id_column)

        # A measured fact, such as age, has ties and may well go with the curves.
        are_numbers = all(kind_of(label) == NUMBER_KIND for label in set(self.study.table[name]))
        is_measured = are_numbers and _are_small(in_groups)
        if has_id_name or ((curves_are_alike or repeats_as_trials) and not is_measured):
            return _LikelySubject(has_id_name, curves_are_alike, is_nested, n_levels(sets), name)
        return None

    def _subject_warning(self, subject: _LikelySubject, n_rows: int) -> LabelWarning:
        name = subject.column
        if self.study.subjects is None:
            noun, parts = "curves", "trials"
            cure = f"pass {flag('subject', name)}" if self.in_files else f"pass subjects={name!r}"
        else:
            noun, parts = "subjects", "parts"
            where = " in --subject" if self.in_files else ""
            cure = f"name it as the subject{where} instead"
        may_be_a_site = not subject.has_id_name and not subject.is_nested
        aside = " (sites or batches belong in strata)" if may_be_a_site else ""
        text = (
            f"the {n_rows:,} {noun} fall into {subject.n_sets:,} sets by {quoted(name)}, which "
            f"looks like a subject, and the p-value holds only for independent {noun}{aside}; "
            f"if each set is one subject's {parts}, {cure}"
        )
        return _warning(name, LIKE_A_SUBJECT, text)

    def _factor_or_channel_warning(
        self, rows: CodedRows, name: str, units: Integers | None
    ) -> LabelWarning | None:
        """Warn if the curves differ with a column. `units` are the subjects, if there are any."""
        codes = rows.columns[name]
        is_within = units is not None and n_levels(crossed(units, codes)) > n_levels(units)
        if units is None:
            known = rows.cells
        elif is_within:
            known = crossed(rows.cells, units)
        else:
            rows = rows.means_of(units)
            known = rows.cells
        sets = crossed(rows.cells, rows.columns[name])
        z_score, share = likeness(rows.values, known, sets, n_levels(sets) - n_levels(rows.cells))
        if z_score < _CLEARLY_ALIKE or share < _WORTH_A_WARNING or _are_small(sets):
            return None

        levels = list(dict.fromkeys(self.study.table[name]))
        is_balanced = np.ptp(np.bincount(codes)) == 0
        if is_balanced and not any(map(kind_of, levels)):  # equally common words, as channels are
            share_in_cells = likeness(rows.values, rows.cells, sets, 1).share_explained
            if name_channels(levels):
                return self._channel_warning(name, "a channel", is_within)
            if share_in_cells > _ANOTHER_QUANTITY:
                return self._channel_warning(name, "a factor or a channel", is_within)
            if role_of(name) == Role.CHANNEL:
                return self._channel_warning(name, "a channel", is_within)
        if self.study.groups is None:
            return None  # it may well be the group
        return self._factor_warning(name, is_within)

    def _channel_warning(self, name: str, what: str, is_within: bool) -> LabelWarning:
        cure = f"pass {flag('channel', name)}" if self.in_files else "make it a third axis"
        text = (
            f"{self._with_its_levels(name)} looks like {what}, but counts as separate curves; "
            f"for a channel, {cure}, or else {self._factor_cure(name, is_within)}"
        )
        return _warning(name, LIKE_A_CHANNEL, text)

    def _factor_warning(self, name: str, is_within: bool) -> LabelWarning:
        fate = "averaged as trials" if is_within and self.study.subjects else "pooled"
        text = (
            f"{self._with_its_levels(name)} looks like a factor: the curves differ with it, but "
            f"its levels are {fate}; {self._factor_cure(name, is_within)}. "
            f"To test it too, use {anova_hint(self.study, name)}"
        )
        return _warning(name, LIKE_A_FACTOR, text)

    def _with_its_levels(self, name: str) -> str:
        levels = dict.fromkeys(self.study.table[name])
        return f"{quoted(name)} ({listed_names(levels, _MOST_LEVELS_LISTED)})"

    def _factor_cure(self, name: str, is_within: bool) -> str:
        if not self.in_files:
            other_way = "take one level" if is_within else "give it as strata"
            return f"cross it with the groups, or {other_way}"
        if is_within:
            first_level = self.study.table[name][0]
            cure = f"{flag('where', f'{name}={first_level}')} to take one level"
        else:
            cure = f"{flag('strata', name)} to compare within it"
        return f"pass {cure}, or {flag('ignore', name)} to agree"


def _mostly_repeats(sets: Integers, n_groups: int) -> bool:
    """Return whether each group has several sets, and most rows share theirs with another."""
    sizes = np.bincount(sets)
    are_several = len(sizes) >= _FEWEST_REPEATING_SETS_A_GROUP * n_groups
    return bool(are_several and np.mean(sizes[sets] > 1) >= _MOSTLY_REPEATED)


def _are_small(sets: Integers) -> bool:
    """Return whether the sets have fewer than two rows each, on average."""
    return 2 * n_levels(sets) > len(sets)
