"""Judge every label that has no role: does it look like a subject, a factor or a channel?"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mixproj_core._common.types import Floats, Integers
from mixproj_core._common.wording import flag, listed_names, quoted
from mixproj_core.engine.pool import less_stratum_means, stratum_means
from mixproj_core.study.anova_hint import anova_hint
from mixproj_core.study.names import is_missing, label_key, name_channels, role_of
from mixproj_core.study.point_labels import kind_of
from mixproj_core.study.study import PerCurve, Study, codes_of

from .likeness import comparable, likeness

# Evidence that curves are alike, as a standard normal number:
_CLEARLY_ALIKE = 2.9
_PAIRS_ARE_ALIKE = 2.0
# Shares of the variance that a label explains:
_WORTH_A_WORD = 0.02
_ANOTHER_QUANTITY = 0.9
_MOST_LEVELS_OF_A_FACTOR = 4  # with more, a label that crosses the groups may name subjects
_FEWEST_PAIRS = 4


class LabelWarning(str):
    """Its text is the warning. It is judged again whenever the roles change."""

    about: tuple[str, str]  # the label, and what it looks like


def _warning(name: str, verdict: str, text: str) -> LabelWarning:
    warning = LabelWarning(text)
    warning.about = name, verdict
    return warning


def _count(codes: Integers) -> int:
    return int(codes.max()) + 1


def _cross(*codes: Integers) -> Integers:
    return codes_of(*(each.tolist() for each in codes))


def _keys(labels: PerCurve) -> Integers:
    keys = {label: label_key(label) for label in set(labels)}
    return codes_of([keys[label] for label in labels])


@dataclass(frozen=True)
class _Rows:
    """Curves, or subjects' means, with their roles and idle labels as codes."""

    values: Floats
    groups: Integers
    cells: Integers  # the groups within each stratum
    labels: dict[str, Integers]

    def means_of(self, units: Integers) -> "_Rows":
        """With the labels that hold for a whole unit."""
        first = np.unique(units, return_index=True)[1]
        means = stratum_means(less_stratum_means(self.values, self.cells), units)
        whole = {name: c[first] for name, c in self.labels.items() if (c == c[first][units]).all()}
        groups, cells = _cross(self.groups[first]), _cross(self.cells[first])
        return _Rows(means, groups, cells, whole)

    def are_nested(self, name: str) -> bool:
        codes = self.labels[name]
        return _count(_cross(self.groups, codes)) == _count(codes) and _count(self.groups) > 1


@dataclass(frozen=True)
class Judge:
    study: Study
    in_files: bool  # cures are flags, and not Python
    id_column: str | None = None  # known to name subjects, whatever it is called
    before: PerCurve | None = None  # which curves are baselines

    def _is_named_id(self, name: str) -> bool:
        return role_of(name) == "id" or name == self.id_column

    def _rows(self) -> _Rows:
        study, labels = self.study, {}
        for name, column in study.table.items():
            levels = set(column)
            is_idle = name not in study.covariates and name not in study.ignored
            if is_idle and 1 < len(levels) < len(column) and not any(map(_is_blank, levels)):
                labels[name] = _keys(column)
        none = [None] * len(study.values)
        groups, strata, before = (
            none if c is None else c for c in (study.groups, study.strata, self.before)
        )
        return _Rows(
            comparable(study.values), codes_of(groups), codes_of(groups, strata, before), labels
        )

    def _as_subject(self, rows: _Rows, name: str) -> tuple[bool, bool, bool, int] | None:
        """How much a label looks like a subject, as a key to sort by. None if it does not."""
        codes, n_groups = rows.labels[name], _count(rows.groups)
        sets, in_cells = _cross(rows.groups, codes), _cross(rows.cells, codes)
        n_sets, sizes = _count(sets), np.bincount(in_cells)
        if n_sets == len(codes) or len(sizes) == _count(rows.cells):
            return None
        # Numbers often start again in each stratum, so only likeness ties curves across strata.
        is_declared = self.study.subjects is not None
        repeats = len(sizes) < len(codes) and not is_declared
        named, nested = repeats and self._is_named_id(name), rows.are_nested(name)
        has_many = n_sets >= 3 * n_groups and (nested or _count(codes) > _MOST_LEVELS_OF_A_FACTOR)
        tested, n_known = (in_cells, _count(rows.cells)) if repeats else (sets, n_groups)
        evidence = likeness(rows.values, rows.cells, tested, _count(tested) - n_known)[0]
        alike = has_many and evidence > _CLEARLY_ALIKE and (nested or not is_declared)
        mostly_repeats = np.mean(sizes[in_cells] > 1) >= 0.75 and len(sizes) >= 2 * n_groups
        # A measured fact, such as age, has ties and may well go with the curves.
        are_numbers = all(kind_of(label) == "#" for label in set(self.study.table[name]))
        is_measured = are_numbers and 2 * n_sets > len(codes)
        if named or ((alike or (repeats and nested and mostly_repeats)) and not is_measured):
            return named, alike, nested, _count(tested)
        return None

    def _subject(self, rows: _Rows) -> LabelWarning | None:
        found = [(key, name) for name in rows.labels if (key := self._as_subject(rows, name))]
        if not found:
            return None
        (named, _, nested, count), name = max(found)
        noun = "curves" if self.study.subjects is None else "subjects"
        cure = f"pass {flag('subject', name)}" if self.in_files else f"pass subjects={name!r}"
        if self.study.subjects is not None:
            cure = f"name it as the subject {'in --subject ' * self.in_files}instead"
        return _warning(
            name,
            "subject",
            f"the {len(rows.values):,} {noun} fall into {count:,} sets by {quoted(name)}, which "
            f"looks like a subject, and the p-value holds only for independent {noun}"
            + " (sites or batches belong in strata)" * (not named and not nested)
            + f"; if each set is one subject's {'trials' if noun == 'curves' else 'parts'}, {cure}",
        )

    def _factor_or_channel(
        self, rows: _Rows, name: str, units: Integers | None
    ) -> LabelWarning | None:
        codes, levels = rows.labels[name], list(dict.fromkeys(self.study.table[name]))
        is_within = units is not None and _count(_cross(units, codes)) > _count(units)
        if units is not None and not is_within:
            rows = rows.means_of(units)
        sets = _cross(rows.cells, rows.labels[name])
        known = _cross(rows.cells, units) if units is not None and is_within else rows.cells
        evidence, share = likeness(rows.values, known, sets, _count(sets) - _count(rows.cells))
        if evidence < _CLEARLY_ALIKE or share < _WORTH_A_WORD or 2 * _count(sets) > len(sets):
            return None
        opening = f"{quoted(name)} ({listed_names(levels, 4)}) looks like a"
        are_words = np.ptp(np.bincount(codes)) == 0 and not any(map(kind_of, levels))
        is_apart = likeness(rows.values, rows.cells, sets, 1)[1] > _ANOTHER_QUANTITY
        if are_words and (name_channels(levels) or role_of(name) == "channel" or is_apart):
            cure = f"pass {flag('channel', name)}" if self.in_files else "make it a third axis"
            what = "factor or a channel" if is_apart and not name_channels(levels) else "channel"
            text = f"{opening} {what}, but counts as separate curves; for a channel, {cure}"
            return _warning(
                name, "channel", text + f", or else {self._factor_cure(name, is_within)}"
            )
        if self.study.groups is None:
            return None  # it may well be the group
        fate = "averaged as trials" if is_within and self.study.subjects else "pooled"
        text = f"{opening} factor: the curves differ with it, but its levels are {fate}"
        model = f"To test it too, use {anova_hint(self.study, name)}"
        return _warning(name, "factor", f"{text}; {self._factor_cure(name, is_within)}. {model}")

    def _factor_cure(self, name: str, is_within: bool) -> str:
        if not self.in_files:
            return "cross it with the groups, " + (
                "or take one level" if is_within else "or give it as strata"
            )
        one_level = flag("where", f"{name}={self.study.table[name][0]}")
        cure = (
            f"{one_level} to take one level"
            if is_within
            else f"{flag('strata', name)} to compare within it"
        )
        return f"pass {cure}, or {flag('ignore', name)} to agree"

    def _strangers(self, rows: _Rows, subjects: Integers) -> Iterator[LabelWarning]:
        """Subjects that are numbered afresh in each group pass for the same ones."""
        labels = self.study.subjects or ()
        source = [name for name, codes in rows.labels.items() if np.array_equal(codes, subjects)]
        units = _cross(rows.groups, subjects)
        first = np.unique(units, return_index=True)[1]
        n_pairs = np.count_nonzero(np.bincount(subjects[first]) > 1)
        if not source or n_pairs < _FEWEST_PAIRS or not all(map(kind_of, set(labels))):
            return
        means, whose = rows.means_of(units), _cross(subjects[first])
        if likeness(means.values, means.groups, whose, _count(whose) - 1)[0] < _PAIRS_ARE_ALIKE:
            names = [n for n, c in rows.labels.items() if np.array_equal(c, rows.groups)][:1]
            cure = "give them different names"
            if self.in_files and names:
                cure = f"pass {flag('subject', names[0])}"
            yield _warning(
                source[0],
                "strangers",
                f"the same {quoted(source[0])} labels occur in several groups, so they are paired, "
                "but the pairs are no more alike than strangers; if each group numbers its own "
                f"subjects, {cure}",
            )

    def warnings(self) -> list[LabelWarning]:
        if not self.study.table:
            return []
        rows, found, units = self._rows(), list[LabelWarning](), None
        if self.study.subjects is not None:
            units = _keys(self.study.subjects)
            found += self._strangers(rows, units)
        if subject := self._subject(rows if units is None else rows.means_of(units)):
            found.append(subject)
            name = subject.about[0]
            units = _cross(rows.groups, rows.labels[name]) if units is None else units
            rows = replace(rows, labels={n: c for n, c in rows.labels.items() if n != name})
        distinct = {codes.tobytes(): name for name, codes in reversed(rows.labels.items())}
        others = (
            self._factor_or_channel(rows, name, units) for name in reversed(distinct.values())
        )
        return [*found, *filter(None, others)]


def _is_blank(label: Any) -> bool:
    return is_missing(label) or label == ""
