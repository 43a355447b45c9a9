"""Read a study from its sources. If that needs more flags, name them all at once."""

import shlex
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from mixproj_core._common.wording import flag
from mixproj_core.engine.progress import step
from mixproj_core.study.names import label_key
from mixproj_core.study.point_labels import ends_of
from mixproj_core.study.study import Study

from .assembly import assemble
from .guessing.guess import Decision
from .guessing.reading import Setting
from .options import Doubt, ReadOptions, flag_words, flags
from .sources import Found, as_source, open_joined, read_source

_MOST_DOUBTS = 8
_PATIENCE = 10  # seconds, for finding further doubts
_MOST_GROUPS_TO_OFFER = 12


@dataclass(frozen=True)
class Reading:
    study: Study
    order: Sequence[Any] | None  # of the groups, if the user's arguments give one
    files: list[Path]  # all that were read, those of a manifest too
    decisions: dict[str, list[Decision]]  # the guesses about each file

    @property
    def guessed(self) -> ReadOptions:
        """The options that were guessed alike for every file."""
        each = [ReadOptions() for _ in self.decisions]
        for index, decisions in enumerate(self.decisions.values()):
            for options, _ in decisions:
                each[index] = each[index].adding(**options)
        first, *others = (options.beyond(ReadOptions()) for options in each)
        return ReadOptions(**{n: v for n, v in first.items() if all(o.get(n) == v for o in others)})


def _names(sources: list[Any]) -> Sequence[str | None]:
    """What to call each of several sources, which may be a group."""
    if len(sources) == 1:
        return [None]
    if not all(isinstance(source, Path) for source in sources):
        return [str(number) for number in range(1, len(sources) + 1)]
    for first, second in combinations(sources, 2) if len(sources) <= 200 else ():
        if first.samefile(second):
            raise ValueError(f"{first} is given twice; for one file with all groups, use --group")
    are_distinct = len({label_key(path.stem) for path in sources}) == len(sources)
    return [path.stem if are_distinct else str(path) for path in sources]


def _ask_for_groups(study: Study, source: Any) -> Doubt:
    sizes = {name: len(set(column)) for name, column in study.table.items() if "" not in column}
    most = min(_MOST_GROUPS_TO_OFFER, len(study.values) // 2)
    likely = sorted((name for name in sizes if 1 < sizes[name] <= most), key=sizes.__getitem__)
    opening = (
        f"{source if isinstance(source, Path) else 'the curves'}: say which column holds the "
        "groups with --group"
    )
    if not likely:
        return Doubt(
            f"{opening}, give one file for each group, or add a table about the subjects with "
            "--join"
        )
    return Doubt(
        f"{opening}; pass {' or '.join(flag('group', name) for name in likely[:4])}",
        group=likely[0],
    )


def _as_words(sources: list[Any], options: ReadOptions) -> str | None:
    """The files and the flags that read them, less those that give the groups their roles."""
    if not all(
        isinstance(as_source(each), Path)
        for each in (*sources, options.join if options.join is not None else "")
    ):
        return None
    points = options.points
    span = points if points is None or isinstance(points, str) else ":".join(ends_of(points)[0])
    labels = options.columns_of("labels", "strata")
    plain = replace(
        options, group=None, strata=None, covariates=(), baseline=None, labels=labels, points=span
    )
    return shlex.join([*map(str, sources), *flag_words(plain.beyond(ReadOptions()))])


def _read_once(
    sources: list[Any], options: ReadOptions, classes: Sequence[Any] | None, needs_groups: bool
) -> Reading:
    found = Found()
    setting = Setting(
        classes, by_label=len(sources) == 1 or options.group is not None or classes is not None
    )
    joined = open_joined(options, found)
    with np.errstate(over="ignore", invalid="ignore"):  # huge values are refused later
        for source, name in zip(sources, _names(sources), strict=True):
            with step(1 / len(sources)):
                read_source(source, options, setting, name, joined, found)
    if not found.tables:
        raise found.emptied[0]
    study, order = assemble(found.tables, options, classes, _as_words(sources, options))
    if needs_groups and study.groups is None:
        raise _ask_for_groups(study, sources[0])
    decisions = {
        t.curves.name: g.decisions for t, g in zip(found.tables, found.guesses, strict=True)
    }
    return Reading(study, order, found.files, decisions)


def read_sources(
    given: Sequence[Any],
    options: ReadOptions,
    classes: Sequence[Any] | None = None,
    needs_groups: bool = False,
) -> Reading:
    """A source is a path, a DataFrame or another container of curves."""
    if not given:
        raise ValueError("give at least one file")
    if isinstance(classes, str):
        raise ValueError(f"classes must be a list of labels, not {classes!r}")
    sources, doubts, tried = list(map(as_source, given)), list[Doubt](), options
    start = time.monotonic()
    while len(doubts) < _MOST_DOUBTS and (not doubts or time.monotonic() < start + _PATIENCE):
        try:
            reading = _read_once(sources, tried, classes, needs_groups)
        except Doubt as doubt:  # suppose the likeliest answer, to find what else is needed
            if not (cured := tried.adding(**doubt.cure)).beyond(tried):
                doubts += [doubt] * (str(doubt) not in map(str, doubts))
                break
            doubts, tried = [*doubts, doubt], cured
        except ValueError:
            if not doubts:
                raise
            break
        else:
            if not doubts:
                return reading
            break
    if len(doubts) == 1:
        raise doubts[0]
    questions = "".join(f"\n  {number}. {doubt}" for number, doubt in enumerate(doubts, 1))
    cure = tried.beyond(options)
    raise Doubt(
        f"{len(doubts)} things need settling. If the first answer to each is right, pass "
        f"{flags(**cure)}{questions}",
        **cure,
    )
