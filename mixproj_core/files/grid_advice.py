"""Say which flags suit curves that have gaps, or grids of their own, and what each assumes."""

from typing import Any, NamedTuple

import numpy as np

from mixproj_core._common.advice import FILLING_ASSUMES, Message, any_of, suggest
from mixproj_core._common.types import Floats, Integers, Mask
from mixproj_core.study.axis import Axis
from mixproj_core.study.names import label_key
from mixproj_core.study.point_labels import DATE_KIND, axis_of, kind_of
from mixproj_core.study.regrid import short_curves
from mixproj_core.study.study import codes_of
from mixproj_core.study.time_labels import SECONDS_PER_UNIT

from .grids import falls_short, has_extent, range_in_words, rounding_slack, start_far_apart
from .options import Doubt, ReadOptions
from .table import Table

_POINTS_OF_A_CYCLE = 101  # 0% to 100%, as is usual for gait
_UNEQUAL_LENGTHS = 0.05  # their range, as a share of a typical curve's length
_NEARLY_WHOLE = 2 / 3  # of the values on the curves' joint grid
# Shares of the values that a cure keeps:
_ENOUGH_TO_PREFER_CUTTING = 0.7  # to leaving curves out, which may bias the groups
_TOO_LITTLE = 0.5


class Cure(NamedTuple):
    """Options that would put the curves on one grid."""

    options: dict[str, Any]
    effect: str  # follows "pass these flags to"
    share_kept: float = 1.0

    @property
    def offer(self) -> Message:
        suggestion = suggest(**self.options)
        return Message(f"{suggestion} to {self.effect}", suggestion)


FROM_START = Cure(
    {"from_start": True},
    "count time from each curve's own start, which assumes that all start at the same stage",
)


def stretching(**options: Any) -> Cure:
    return Cure(
        options | {"stretch": True},
        "scale each curve to one length, which assumes that each is one whole cycle or event, "
        "however long it took",
    )


def dropping(is_short: Mask, groups: Integers, **options: Any) -> Cure:
    """Return the cure that leaves curves out. It counts as losing what its worst group loses."""
    return Cure(
        options | {"drop_short": True},
        f"leave out the short curves ({is_short.sum():,} of {len(is_short):,}), which assumes "
        "that they are otherwise like the rest",
        share_kept=(np.bincount(groups, ~is_short) / np.bincount(groups)).min(),
    )


def with_cures(problem: str, cures: list[Cure]) -> Message:
    """Return a problem with those of its cures that keep most of the data, if any do."""
    offers = any_of([cure.offer for cure in cures if cure.share_kept > _TOO_LITTLE], "; or ")
    return Message(f"{problem}; pass {offers}" if offers else problem, offers)


def ask_for_cure(problem: str, cures: list[Cure]) -> Doubt:
    """Return the doubt to raise for curves that cannot be used without one of these cures."""
    message = with_cures(problem, cures)
    if message.advice:
        return Doubt(message)
    return Doubt(
        f"{problem}. The curves have too little in common: any cure would lose most of the "
        "values. Choose the curves with --where, or their range with --points or --regrid"
    )


def ask_for_stretching(problem: str, options: ReadOptions) -> Doubt:
    """Return the doubt to raise for files whose points cannot be laid on one axis."""
    needed = {"regrid": _POINTS_OF_A_CYCLE} if options.regrid is None else {}
    return ask_for_cure(f"{problem} (see --layout)", [stretching(**needed)])


class _Timing(NamedTuple):
    """What the files show of how their curves were timed."""

    are_dated: bool  # by the calendar or the clock
    are_followed: bool  # over minutes or longer, so that a longer curve was only followed longer
    are_trials: bool  # each came as a recording of its own

    @staticmethod
    def of(tables: list[Table]) -> "_Timing":
        curves = tables[0].curves
        axis = axis_of(range(2) if curves.points is None else curves.points, curves.unit)
        are_dated = kind_of(axis.label(0)) == DATE_KIND
        unit_in_seconds = SECONDS_PER_UNIT.get((axis.unit or "").casefold(), 0)
        are_followed = are_dated or unit_in_seconds >= SECONDS_PER_UNIT["min"]
        are_trials = all(table.layout == "trial" or table.is_export for table in tables)
        return _Timing(are_dated, are_followed, are_trials and not are_followed)


def groups_of(tables: list[Table]) -> Integers:
    """Number the group of each curve, so that a cure can be judged by what it leaves of each."""
    labels = [
        tuple(label_key(table.curves.table[name][row]) for name in table.roles["group"])
        for table in tables
        for row in range(table.n_curves)
    ]
    return codes_of(labels)


class RaggedCurves(NamedTuple):
    """Curves that do not fill their joint grid."""

    grid: Axis
    extents: Floats
    shares: Floats  # of the grid, that each curve has
    options: ReadOptions
    tables: list[Table]

    def ask_for_interpolation(self, problem: str) -> Doubt:
        """Return the doubt to raise for them."""
        if not has_extent(self.extents).any():
            return Doubt(
                f"{problem}; no curve has 2 values in every channel; choose whole ones with --value"
            )
        return ask_for_cure(problem, self._cures())

    def _cures(self) -> list[Cure]:
        """Return the cures that suit them, the likeliest first.

        Stretching comes first only for trials. It makes a difference out of nothing if one group
        was merely followed for longer.
        """
        timing = _Timing.of(self.tables)
        known = self.extents[has_extent(self.extents)]
        starts, stops = known.T
        lengths = stops - starts
        slack = rounding_slack(self.grid.positions)
        most_fall_short = falls_short(known, self.grid).mean() >= 0.5
        tolerance = 0 if timing.are_trials else _UNEQUAL_LENGTHS * np.median(lengths)
        are_unequal = most_fall_short and np.ptp(lengths) > tolerance + slack
        most_start_late = np.median(starts) > starts.min() + slack
        have_own_dates = timing.are_dated and most_start_late

        n_points = self._n_points_within(lengths.min()) if are_unequal else self._usual_n_points
        stretch = stretching(
            regrid=_POINTS_OF_A_CYCLE if timing.are_trials else self._usual_n_points
        )
        last_resort = [] if timing.are_followed else [stretch]
        if are_unequal and timing.are_trials:
            return [stretch, *self._cutting(regrid=n_points)]
        if start_far_apart(self.extents) or have_own_dates:
            return [FROM_START, *self._cutting(regrid=n_points), *last_resort]
        if timing.are_trials and most_fall_short:
            return [FROM_START, stretch]
        if are_unequal:
            is_short, _ = short_curves(self.extents, False, lambda start, stop: "")
            shared = self._n_points_within(stops.min() - starts.max())
            return self._cutting_or_dropping(is_short, {"regrid": shared}) + last_resort
        return self._cures_for_gaps()

    def _cures_for_gaps(self) -> list[Cure]:
        regrid = Cure(
            {"regrid": self._usual_n_points},
            f"interpolate all curves onto an even grid, {FILLING_ASSUMES}",
        )
        if self.shares.mean() < _NEARLY_WHOLE:
            return [regrid]
        fill = {} if self.options.fill else {"fill": True}
        is_short = ~has_extent(self.extents) | falls_short(self.extents, self.grid)
        if not is_short.any():
            return [Cure(fill, f"fill the gaps on the curves' own grid, {FILLING_ASSUMES}"), regrid]
        if self.options.points is not None or self.options.from_start:
            return [dropping(is_short, groups_of(self.tables), **fill)]
        starts, stops = self.extents.T
        shared = {"points": f"{starts.max():.10g}:{stops.min():.10g}"}
        return self._cutting_or_dropping(is_short, fill | shared, fill)

    def _cutting_or_dropping(
        self, is_short: Mask, to_cut: dict[str, Any], to_drop: dict[str, Any] | None = None
    ) -> list[Cure]:
        cures = self._cutting(**to_cut)
        if is_short.any() or not cures:
            to_drop = {"regrid": self._usual_n_points} if to_drop is None else to_drop
            cures.append(dropping(is_short, groups_of(self.tables), **to_drop))
        if cures[0].share_kept < _ENOUGH_TO_PREFER_CUTTING:
            cures.sort(key=lambda cure: -cure.share_kept)
        return cures

    def _cutting(self, **options: Any) -> list[Cure]:
        """Return the cure that keeps the range which all the curves share, if they share one."""
        starts, stops = self.extents.T
        start, stop = starts.max(), stops.min()
        if not start < stop:
            return []
        effect = (
            f"keep only the range that they share, {range_in_words(self.grid, start, stop)}, "
            "which assumes that the rest does not matter"
        )
        return [Cure(options, effect, share_kept=(stop - start) / np.mean(stops - starts))]

    @property
    def _usual_n_points(self) -> int:
        return max(2, int(np.median(self.shares) * len(self.grid.positions) + 0.5))

    def _n_points_within(self, length: float) -> int:
        """Return how many points a typical curve has in a stretch of this length."""
        n_steps = self.shares * len(self.grid.positions) - 1
        starts, stops = self.extents.T
        return max(2, 1 + round(np.nanmedian(n_steps / (stops - starts)) * length))
