"""Read a study from its sources. If that needs more flags, name them all at once."""

import shlex
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from mixproj_core._common.advice import Message, any_of, suggest
from mixproj_core._common.flags import flag_words
from mixproj_core._common.wording import listed_names
from mixproj_core.engine.progress import step
from mixproj_core.study.names import label_key
from mixproj_core.study.point_labels import ends_of
from mixproj_core.study.study import Study

from .assembly import assemble, group_order
from .formats.workbook import remembering_worksheets
from .guessing.guess import Decision
from .guessing.reading import Setting
from .manifests import open_manifest, read_manifest
from .options import Doubt, ReadOptions
from .sources import Collected, as_source, open_joined, read_source

_MOST_DOUBTS = 8  # in one error
_SECONDS_FOR_FURTHER_DOUBTS = 10
_MOST_PATHS_TO_COMPARE = 200  # every pair of them is compared
_MOST_GROUPS_TO_OFFER = 12  # a column with more labels is not suggested for --group
_MOST_COLUMNS_TO_OFFER = 4


@dataclass(frozen=True)
class Reading:
    """A study, and what the command needs to know of how it was read."""

    study: Study
    order: Sequence[Any] | None  # of the groups, if the user's arguments give one
    files: list[Path]  # all that were read, those of a manifest too
    decisions: dict[str, list[Decision]]  # the guesses about each file

    @property
    def guessed(self) -> ReadOptions:
        """The options that were guessed alike for every file."""
        first, *others = map(_options_set_by, self.decisions.values())
        common = {
            name: value
            for name, value in first.items()
            if all(other.get(name) == value for other in others)
        }
        return ReadOptions(**common)


def _options_set_by(decisions: list[Decision]) -> dict[str, Any]:
    options = ReadOptions()
    for decision in decisions:
        options = options.adding(**decision.options)
    return options.beyond(ReadOptions())


def read_sources(
    given: Sequence[Any],
    options: ReadOptions,
    classes: Sequence[Any] | None = None,
    needs_groups: bool = False,
) -> Reading:
    """Read one study from paths, DataFrames or other containers of curves.

    Only the groups in `classes` are kept, if it is given. With `needs_groups`, a study without
    groups is refused. If the options leave several things unsettled, one `Doubt` lists them all.
    Warnings are not issued here: the study holds them.
    """
    if not given:
        raise ValueError("give at least one file")
    if isinstance(classes, str):
        raise ValueError(f"classes must be a list of labels, not {classes!r}")
    sources = [as_source(source) for source in given]
    read = partial(_read_once, sources, classes=classes, needs_groups=needs_groups)
    deadline = time.monotonic() + _SECONDS_FOR_FURTHER_DOUBTS
    with remembering_worksheets():
        try:
            return read(options)
        except Doubt as doubt:
            first_doubt = doubt
        raise _with_further_doubts(first_doubt, read, options, deadline)


def _with_further_doubts(
    first: Doubt, read: Callable[[ReadOptions], Reading], options: ReadOptions, deadline: float
) -> Doubt:
    """Suppose the likeliest answer to each doubt in turn, to find what else needs settling."""
    doubts: list[Doubt] = []
    supposed = options
    doubt: Doubt | None = first
    while doubt is not None:
        cured = supposed.adding(**doubt.cure)
        if not cured.beyond(supposed):  # there is nothing new to try
            if str(doubt) not in map(str, doubts):
                doubts.append(doubt)
            break
        doubts.append(doubt)
        supposed = cured
        if len(doubts) >= _MOST_DOUBTS or time.monotonic() >= deadline:
            break
        doubt = _next_doubt(read, supposed)

    if len(doubts) == 1:
        return first
    questions = "".join(f"\n  {number}. {doubt}" for number, doubt in enumerate(doubts, 1))
    cure = suggest(**supposed.beyond(options))
    return Doubt(
        f"{len(doubts)} things need settling. If the first answer to each is right, pass "
        f"{cure}{questions}",
        cure,
        *(doubt.message for doubt in doubts),
    )


def _next_doubt(read: Callable[[ReadOptions], Reading], supposed: ReadOptions) -> Doubt | None:
    try:
        read(supposed)
    except Doubt as doubt:
        return doubt
    except ValueError:
        pass  # it may come only of what was supposed
    return None


def _read_once(
    sources: list[Any], options: ReadOptions, classes: Sequence[Any] | None, needs_groups: bool
) -> Reading:
    collected = _read_tables(sources, options, classes)
    if not collected.tables:
        raise collected.emptied[0]
    study = assemble(collected.tables, options, classes, _command_words(sources, options))
    if needs_groups and study.groups is None:
        raise _ask_for_groups(study, sources[0])
    order = group_order(study, collected.tables[0], classes)
    return Reading(study, order, collected.files, collected.decisions)


def _read_tables(
    sources: list[Any], options: ReadOptions, classes: Sequence[Any] | None
) -> Collected:
    collected = Collected()
    joined = open_joined(options, collected)
    # Several sources are each a group, unless the user speaks of labels.
    by_label = len(sources) == 1 or options.group is not None or classes is not None
    setting = Setting(classes, by_label=by_label)
    for source, name in zip(sources, _source_names(sources), strict=True):
        # Values so huge that they overflow are refused later.
        with step(1 / len(sources)), np.errstate(over="ignore", invalid="ignore"):
            manifest = None
            if isinstance(source, Path):
                collected.files.append(source)
                manifest = open_manifest(source, options)
            if manifest is None:
                read_source(source, name, options, setting, joined, collected)
            else:
                read_manifest(manifest, options, classes, joined, collected)
    return collected


def _source_names(sources: list[Any]) -> Sequence[str | None]:
    """Return a name for each of several sources, which may become that of a group."""
    if len(sources) == 1:
        return [None]
    if not all(isinstance(source, Path) for source in sources):
        return [str(number) for number in range(1, len(sources) + 1)]
    if len(sources) <= _MOST_PATHS_TO_COMPARE:
        _refuse_repeated_file(sources)
    stems = [path.stem for path in sources]
    if len(set(map(label_key, stems))) == len(stems):
        return stems
    return [str(path) for path in sources]


def _refuse_repeated_file(paths: list[Path]) -> None:
    for first, second in combinations(paths, 2):
        if first.samefile(second):
            raise ValueError(
                f"{first} is given twice; if it has all the groups, give it once, and name their "
                "column with --group"
            )


def _ask_for_groups(study: Study, source: Any) -> Doubt:
    """Return a doubt that offers the complete columns with few labels, the fewest first."""
    n_labels = {name: len(set(column)) for name, column in study.table.items() if "" not in column}
    most_groups = min(_MOST_GROUPS_TO_OFFER, len(study.values) // 2)
    likely = [name for name in n_labels if 1 < n_labels[name] <= most_groups]
    likely.sort(key=lambda name: n_labels[name])

    source_name = source if isinstance(source, Path) else "the curves"
    opening = f"{source_name}: say which column holds the groups with --group"
    offers = [suggest(group=name) for name in likely[:_MOST_COLUMNS_TO_OFFER]]
    if 1 < len(study.channels or ()) <= most_groups:
        as_levels = suggest(value_as="condition")
        channels = listed_names(study.channels or ())
        offers.append(Message(f"{as_levels} if {channels} are the groups", as_levels))
    if not offers:
        return Doubt(
            f"{opening}, give one file for each group, or add a table about the subjects with "
            "--join"
        )
    choices = any_of(offers)
    elsewhere = "" if likely else ", or add a table about the subjects with --join"
    return Doubt(f"{opening}{elsewhere}; pass {choices}", choices)


def _command_words(sources: list[Any], options: ReadOptions) -> str | None:
    """Return the files and the flags that read them, or None if not all the input is in files.

    The flags that state the design are left out, so that advice can add its own.
    """
    inputs = sources if options.join is None else [*sources, as_source(options.join)]
    if not all(isinstance(source, Path) for source in inputs):
        return None
    points = options.points
    if points is not None and not isinstance(points, str):
        first, last = ends_of(points)[0]
        points = f"{first}:{last}"
    without_design = replace(
        options,
        group=None,
        strata=None,
        covariates=(),
        baseline=None,
        labels=options.columns_of("labels", "strata"),
        points=points,
    )
    return shlex.join([*map(str, sources), *flag_words(without_design.beyond(ReadOptions()))])
