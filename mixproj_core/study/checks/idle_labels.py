"""Judge every label that has no role: does it look like a subject, a factor or a channel?

`groupings` comes first, and judges by the labels alone. What it leaves is judged by the curves.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mixproj_core._common.advice import Message, any_of, suggest
from mixproj_core._common.types import Integers
from mixproj_core._common.wording import listed_names, quoted
from mixproj_core.study.anova_hint import anova_hint, model_advice, model_of
from mixproj_core.study.name_hints import Hint, hint_of
from mixproj_core.study.names import Role, name_channels, role_of
from mixproj_core.study.point_labels import NUMBER_KIND, kind_of
from mixproj_core.study.structure import (
    FEWEST_UNITS_IN_A_CELL,
    Structure,
    can_be_crossed,
    crossed,
    first_rows,
    labels_in_each,
    lies_within,
    n_levels,
    role_flags,
    role_keyword,
    unit_labels,
    unit_noun,
)
from mixproj_core.study.study import PerCurve, Study

from .context import Context
from .groupings import GroupingJudge
from .label_codes import CodedRows, coded_rows, codes_by_key, idle_columns
from .likeness import likeness

# The verdicts on a column. Pickled studies hold these strings.
LIKE_A_SUBJECT = "subject"
LIKE_A_FACTOR = "factor"
LIKE_A_CHANNEL = "channel"
GROUPS_THE_UNITS = "grouping"
PAIRS_STRANGERS = "strangers"  # it names the subjects, but each group seems to number its own

# Evidence that curves are alike, as a z-score:
CLEARLY_ALIKE = 2.9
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


class LabelWarning(Message):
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


def awaits_analysis(warning: str) -> bool:
    """Return whether a warning is of a factor, and so void if the analysis turns out to use it."""
    return isinstance(warning, LabelWarning) and warning.verdict == LIKE_A_FACTOR


def _warning(column: str, verdict: str, text: str, *cures: str) -> LabelWarning:
    warning = LabelWarning(text, text, *cures)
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
    context: Context

    @cached_property
    def _structure(self) -> Structure:
        return Structure(self.study)

    def warnings(self) -> list[LabelWarning]:
        """Return the warnings on false pairs, on the likeliest subject, and on other columns."""
        if not self.study.table:
            return []
        rows = coded_rows(self._structure, self.context.baselines)
        warnings = self.warnings_of_strangers(rows)
        subjects = self._structure.subjects
        units = None if self.study.subjects is None else codes_by_key(self.study.subjects)

        are_single_curves = unit_labels(self.study) is None
        if are_single_curves and (subject := self._likeliest_subject(rows)):
            warnings.append(self._subject_warning(subject, len(rows.values)))
            # The other columns are judged as if that advice had been taken.
            units = crossed(rows.groups, rows.columns[subject.column])
            subjects = rows.columns[subject.column] if subject.has_id_name else units
            rows = rows.without(subject.column)

        on_groupings = self._grouping_warnings(subjects)
        settled = [warning.column for warning in on_groupings]
        settled += self._structure.columns_of("clusters") + self._structure.columns_of("items")
        for name in settled:
            rows = rows.without_any_like(self._structure.columns[name])
        return [*warnings, *on_groupings, *self._warnings_from_the_curves(rows, units)]

    def _warnings_from_the_curves(
        self, rows: CodedRows, units: Integers | None
    ) -> list[LabelWarning]:
        """Warn of the columns with which subjects are alike, or with which the curves differ."""
        warnings: list[LabelWarning | None] = []
        are_subjects = unit_noun(self.study) == "subject"
        if (
            units is not None
            and are_subjects
            and (sets := self._likeliest_subject(rows.means_of(units)))
        ):
            warnings.append(self._subject_warning(sets, n_levels(units)))
            rows = rows.without(sets.column)
        for name in rows.distinct_columns():
            warnings.append(self._factor_or_channel_warning(rows, name, units))
        return [warning for warning in warnings if warning is not None]

    def _grouping_warnings(self, subjects: Integers) -> list[LabelWarning]:
        """Warn once of each way in which idle columns group the units, by the most telling name."""
        judge = GroupingJudge(self._structure, self.context, subjects)
        names = [
            name for name in idle_columns(self.study) if name not in self._structure.role_columns
        ]
        names.sort(key=lambda name: hint_of(name) not in (Hint.CLUSTER, Hint.SITE, Hint.ITEM))
        warnings: dict[bytes, LabelWarning] = {}
        for name in names:
            division = self._structure.columns[name].tobytes()
            if division not in warnings and (text := judge.warning_about(name)):
                warnings[division] = _warning(name, GROUPS_THE_UNITS, text)
        return list(warnings.values())

    def warnings_of_strangers(self, rows: CodedRows | None = None) -> list[LabelWarning]:
        """Warn if subjects or clusters pass for the same because each group numbers its own."""
        rows = rows or coded_rows(self._structure, self.context.baselines)
        for role, labels in (("subject", self.study.subjects), ("cluster", self.study.clusters)):
            if labels is not None and (warning := self._strangers_warning(rows, role, labels)):
                return [warning]
        return []

    def _strangers_warning(
        self, rows: CodedRows, role: str, labels: PerCurve
    ) -> LabelWarning | None:
        codes = codes_by_key(labels)
        name = rows.column_equal_to(codes)
        units = crossed(rows.groups, codes)
        label_of_unit = codes[first_rows(units)]
        n_pairs = np.count_nonzero(np.bincount(label_of_unit) > 1)
        are_numbered = all(kind_of(label) for label in set(labels))
        origins = self.study.origins or ()
        pairs_share_a_row = len(set(origins)) < len(origins)  # as under --value-as
        if name is None or n_pairs < _FEWEST_PAIRS or not are_numbered or pairs_share_a_row:
            return None

        means = rows.means_of(units)
        pairs = crossed(label_of_unit)
        z_score = likeness(means.values, means.groups, pairs, n_levels(pairs) - 1).z_score
        group_column = rows.column_equal_to(rows.groups)
        if role == "subject" and hint_of(group_column or "") == Hint.TRAIT:
            evidence = f"but {quoted(group_column)} can hardly change within a subject"
        elif z_score < _PAIRS_ARE_ALIKE:
            evidence = "but the pairs look no more alike than strangers"
        else:
            return None
        cure = "give them different names"
        if group_column is not None:
            in_python = f"{cure}, or pass {role_keyword(role, group_column, name)}"
            crossing = role_flags(role, group_column)
            cure = self.context.cure(Message(f"{crossing} too", crossing), in_python)
        text = (
            f"the same {quoted(name)} labels occur in several groups, so they are paired, "
            f"{evidence}; if each group numbers its own {role}s, {cure}"
        )
        return _warning(name, PAIRS_STRANGERS, text, cure)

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
        curves_are_alike = has_many_sets and is_no_factor and z_score > CLEARLY_ALIKE
        repeats_as_trials = repeats_in_a_cell and is_nested and _mostly_repeats(in_cells, n_groups)
        has_id_name = repeats_in_a_cell and (
            role_of(name) == Role.ID or name == self.context.id_column
        )

        # A measured fact, such as age, has ties and may well go with the curves.
        are_numbers = all(kind_of(label) == NUMBER_KIND for label in set(self.study.table[name]))
        is_measured = are_numbers and _are_small(in_groups)
        could_be_units = labels_in_each(rows.groups, codes).min() >= FEWEST_UNITS_IN_A_CELL
        looks_so = (curves_are_alike or repeats_as_trials) and could_be_units and not is_measured
        if has_id_name or looks_so:
            return _LikelySubject(has_id_name, curves_are_alike, is_nested, n_levels(sets), name)
        return None

    def _subject_warning(self, subject: _LikelySubject, n_rows: int) -> LabelWarning:
        name = subject.column
        as_cluster = self.context.role_cure("cluster", name)
        if self.study.subjects is None:
            noun = "curves"
            cures = [self.context.role_cure("subject", name)]
            cure = f"if each set is one subject's trials, {cures[0]}"
            if not subject.has_id_name:
                cures.append(as_cluster)
                cure += f", and if it is a cage, a litter or the like, {as_cluster}"
        else:
            noun = "subjects"
            cures = [as_cluster]
            cure = f"to make the sets the units, {as_cluster}"
        may_be_a_site = not subject.has_id_name and not subject.is_nested
        belong = "in the model" if self.context.has_model else "in strata"
        aside = f" (sites or batches belong {belong})" if may_be_a_site else ""
        text = (
            f"the {n_rows:,} {noun} fall into {subject.n_sets:,} sets by {quoted(name)}, which "
            f"looks like a subject, and the p-value holds only for independent {noun}{aside}; "
            f"{cure}"
        )
        return _warning(name, LIKE_A_SUBJECT, text, *cures)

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
        if z_score < CLEARLY_ALIKE or share < _WORTH_A_WARNING or _are_small(sets):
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
        as_channel = self.context.cure(suggest(channel=[name]), "make it a third axis")
        as_factor = self._factor_cure(name, is_within)
        text = (
            f"{self._with_its_levels(name)} looks like {what}, but counts as separate curves; "
            f"for a channel, {as_channel}. For a factor, {as_factor}"
        )
        return _warning(name, LIKE_A_CHANNEL, text, as_channel, as_factor)

    def _factor_warning(self, name: str, is_within: bool) -> LabelWarning:
        fate = "averaged as trials" if is_within and self.study.subjects else "pooled"
        cure = self._factor_cure(name, is_within)
        text = (
            f"{self._with_its_levels(name)} looks like a factor: the curves differ with it, but "
            f"its levels are {fate}; {cure}"
        )
        return _warning(name, LIKE_A_FACTOR, text, cure)

    def _model_with(self, name: str) -> Message:
        """Suggest the model that crosses a column with the groups, or else adds it."""
        study = self.study
        columns = [self._structure.columns[name]]
        if study.groups is not None:
            columns.append(codes_by_key(study.groups))
        is_crossed = can_be_crossed(self._structure.units, *columns)
        if self.context.model_with is not None:
            return model_advice(study, self.context.model_with(name, is_crossed))
        model = model_of(study, crossing=[name]) if is_crossed else model_of(study, adding=[name])
        return anova_hint(study, model)

    def _could_be_strata(self, name: str) -> bool:
        """Return whether each unit has one of a column's labels, and each group shares one."""
        if self.context.has_model or self.study.groups is None:
            return False
        codes = self._structure.columns[name]
        groups = codes_by_key(self.study.groups)
        is_shared = labels_in_each(codes, groups)[codes] > 1
        return lies_within(self._structure.units, codes) and bool(
            np.bincount(groups, is_shared).all()
        )

    def _with_its_levels(self, name: str) -> str:
        levels = dict.fromkeys(self.study.table[name])
        return f"{quoted(name)} ({listed_names(levels, _MOST_LEVELS_LISTED)})"

    def _factor_cure(self, name: str, is_within: bool) -> Message:
        """Return the ways to deal with a factor. One level alone would lose most of the curves."""
        model = self._model_with(name)
        cures = [Message(f"use {model} to test it too", model)]
        if not is_within and self._could_be_strata(name):
            strata = self.context.cure(suggest(strata=[name]), "give it as strata")
            cures.insert(0, Message(f"{strata} to compare within it", strata))
        if self.context.in_files:
            agree = suggest(ignore=[name])
            one_level = suggest(where=[f"{name}={self.study.table[name][0]}"])
            words = f"pass {agree} to agree, or {one_level} to take one level"
            cures.append(Message(words, agree, one_level))
        return any_of(cures, "; or ")


def _mostly_repeats(sets: Integers, n_groups: int) -> bool:
    """Return whether each group has several sets, and most rows share theirs with another."""
    sizes = np.bincount(sets)
    are_several = len(sizes) >= _FEWEST_REPEATING_SETS_A_GROUP * n_groups
    return bool(are_several and np.mean(sizes[sets] > 1) >= _MOSTLY_REPEATED)


def _are_small(sets: Integers) -> bool:
    """Return whether the sets have fewer than two rows each, on average."""
    return 2 * n_levels(sets) > len(sets)
