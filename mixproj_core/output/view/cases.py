"""The view of cases against controls: a comparison of groups, whose pairs have corridors."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from mixproj_core._common.rounding import index_of_largest, without_rounding_error
from mixproj_core._common.types import Floats
from mixproj_core.results.comparison import Comparison
from mixproj_core.results.places import Corridor, of_channel
from mixproj_core.study.patterns import runs_of

from .groups import GroupsView, PairContrast
from .names import says_nothing_alone


class Gap(NamedTuple):
    """How far a case lies from the controls' mean at one point."""

    channel: int
    point: int
    size: float
    in_sds: float  # NaN where the controls all agree


class Excursion(NamedTuple):
    """Where a case lies outside the corridor, on one side of it and in one channel."""

    sign: int
    stretches: list[tuple[int, int]]  # the first and the last point of each
    largest: Gap


@dataclass(frozen=True, eq=False)
class CaseContrast(PairContrast):
    """A case, y, less the mean of its controls, x."""

    @property
    def corridor(self) -> Corridor:
        assert self.pair.corridor is not None
        return self.pair.corridor

    @property
    def name(self) -> str:
        """What a sentence calls the case."""
        quoted = repr(self.y.name)
        return f"case {quoted}" if says_nothing_alone(self.y.name) else quoted

    @property
    def n_controls(self) -> int:
        return self.pair.sizes[0]

    @property
    def has_prediction_band(self) -> bool:
        """Whether the corridor is one, and not the mere range of the controls."""
        return self.corridor.coverage is not None

    def gap_at(self, channel: int, point: int) -> Gap:
        assert self.difference is not None
        size = of_channel(self.estimate, channel)[point]
        in_sds = of_channel(self.difference.effect_size, channel)[point]
        return Gap(channel, point, float(size), float(in_sds))

    def largest_gap(self, channel: int, points: Any) -> Gap:
        """Return the gap at the one of these points, a slice or a mask, where it is largest."""
        sizes = np.abs(of_channel(self.estimate, channel))
        candidates = np.arange(len(sizes))[points]
        return self.gap_at(channel, int(candidates[index_of_largest(sizes[candidates])]))

    def furthest_in_sds(self) -> Gap:
        assert self.difference is not None
        in_sds = np.nan_to_num(np.abs(self.difference.effect_size)).ravel()
        point, channel = divmod(index_of_largest(in_sds), self.channels.count)
        return self.gap_at(channel, point)

    def excursions(self) -> list[Excursion]:
        """Return where the case leaves the corridor, channel by channel."""
        corridor = self.corridor
        found = []
        for channel in range(self.channels.count):
            case, low, high = (
                of_channel(curve, channel) for curve in (corridor.case, corridor.low, corridor.high)
            )
            in_channel = [
                Excursion(
                    sign,
                    [(start, stop - 1) for start, stop in runs_of(is_outside)],
                    self.largest_gap(channel, is_outside),
                )
                for sign, is_outside in ((1, case > high), (-1, case < low))
                if is_outside.any()
            ]
            found += sorted(in_channel, key=lambda excursion: excursion.stretches)
        return found

    @property
    def rank(self) -> tuple[float, float]:
        furthest = abs(np.nan_to_num(self.furthest_in_sds().in_sds))
        return self.pair.unadjusted_pvalue, -without_rounding_error(furthest)

    def pointwise(self) -> dict[str, Floats]:
        corridor = self.corridor
        return super().pointwise() | {
            "mean_x": corridor.mean,
            "sd_x": corridor.std,
            "mean_y": corridor.case,
            "sd_y": np.full_like(corridor.case, np.nan),
            "corridor_low": corridor.low,
            "corridor_high": corridor.high,
        }

    def json_fields(self) -> dict[str, Any]:
        outside = [
            {"channel": self.channels.key(each.largest.channel), "sign": each.sign}
            | {"first": first, "last": last}
            for each in self.excursions()
            for first, last in each.stretches
        ]
        return super().json_fields() | {"coverage": self.corridor.coverage, "outside": outside}


@dataclass(frozen=True, eq=False, kw_only=True)
class CasesView(GroupsView):
    """The view of a test of one or more cases against the same controls."""

    HAS_SPREAD_RATIOS: ClassVar[bool] = False

    result: Comparison
    contrasts: Sequence[CaseContrast]

    def can_reach_alpha(self, case: CaseContrast) -> bool:
        """Return whether the case has enough controls to be found unusual."""
        return without_rounding_error(len(self.contrasts) / (case.n_controls + 1)) <= self.alpha
