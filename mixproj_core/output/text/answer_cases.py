"""The answer on cases: whether each is unusual among the controls, where, and by how much."""

import math

import numpy as np

from mixproj_core.output.view.cases import CaseContrast, CasesView, Excursion, Gap
from mixproj_core.results.places import Finding, of_channel

from .claims import Claim, ClaimType, Sentence, as_sentence
from .findings import NO_REGION, Stretch, claim_of_place, stretches_in_words
from .layout import Statement
from .numbers import significant_digits
from .phrases import in_channel, joined_with_and, upper_first
from .places import place, point_name, roughly, somewhere

# Without `detail`:
_MOST_BULLETS = 8  # shared among the cases
_FEWEST_BULLETS_A_CASE = 3
_GAP_DIGITS = 3
_SHARE_THAT_SHOWS_A_REGION = 0.25  # of its points, if they lie outside the corridor
_CLEARLY_ONE_SIDE = 1.0  # in standard deviations, on average over a region


def answer_on_cases(view: CasesView, detail: bool) -> list[Statement]:
    """Return the verdict on each case, after one on them all if there are several."""
    n_cases = len(view.contrasts)
    most = None if detail else max(_FEWEST_BULLETS_A_CASE, _MOST_BULLETS // n_cases)
    statements = [
        Statement(_verdict(view, case), _bullets(view, case, most)) for case in view.contrasts
    ]
    if n_cases > 1:
        statements.insert(0, Statement(_verdict_on_all(view), []))
    return statements


def _verdict_on_all(view: CasesView) -> str:
    cases = f"the {len(view.contrasts)} cases of {str(view.result.case)!r}"
    unusual = [case for case in view.contrasts if view.is_significant(case)]
    if not unusual:
        return f"None of {cases} is shown to depart from the controls at level {view.alpha:g}."
    names = joined_with_and([repr(case.y.name) for case in unusual])
    return Sentence(
        f"Of {cases}, {names} {'depart' if len(unusual) > 1 else 'departs'} from the controls.",
        *(Claim(ClaimType.DIFFERENCE, case) for case in unusual),
    )


def _verdict(view: CasesView, case: CaseContrast) -> str:
    name = upper_first(case.name)
    controls = f"{case.n_controls:,} controls"
    pvalue = f"p = {case.pair.unadjusted_pvalue:.3g}"
    if view.has_several_pairs:
        pvalue = f"adjusted p = {case.pvalue:.3g}; on its own, {pvalue}"
    if view.is_significant(case):
        text = f"{name} departs from the {controls} ({pvalue})."
        return Sentence(text, Claim(ClaimType.DIFFERENCE, case))
    if not view.can_reach_alpha(case):
        return f"{name} cannot be judged at level {view.alpha:g} with only {controls} ({pvalue})."
    return (
        f"{name} is not shown to depart from the {controls} at level {view.alpha:g} ({pvalue}). "
        "That does not show that it is normal."
    )


def _bullets(view: CasesView, case: CaseContrast, most: int | None) -> list[str]:
    excursions = case.excursions()
    bullets = [_rank(case)]
    if not excursions:
        gap = case.furthest_in_sds()
        bullets.append(
            f"It stays inside {corridor_name(case)}. In standard deviations it is furthest out"
            f"{in_channel(case.channels, gap.channel)} {_gap_in_words(case, gap)}."
        )
    on_places = _on_places(case, excursions)
    shown = _clearest(on_places, most)
    bullets += shown
    if len(shown) < len(on_places):
        bullets.append(f"And {len(on_places) - len(shown):,} more, which --detail lists.")

    if excursions and not case.has_prediction_band:
        bullets.append(
            f"Leaving the range of so few controls is no test: {case.corridor.n_outside_range} of "
            f"the {case.n_controls} controls also leave that of the others."
        )
    elif excursions and not view.is_significant(case):
        bullets.append(
            "About 1 control in 20 leaves the corridor somewhere too. Take this only as a lead."
        )
    elif case.findings and not view.is_significant(case):
        bullets.append("The search for regions is a separate test. Take this only as a lead.")
    elif view.is_significant(case) and not on_places:
        bullets.append(
            f"{NO_REGION} The test judges the curve's whole shape, and not only its height."
        )
    return bullets


def corridor_name(case: CaseContrast) -> str:
    return "the controls' corridor" if case.has_prediction_band else "the controls' range"


def _rank(case: CaseContrast) -> str:
    n_as_unusual = round(case.pair.unadjusted_pvalue * (case.n_controls + 1)) - 1
    if n_as_unusual == 0:
        return "It is more unusual than every control, so p is the smallest that they allow."
    verb = "is" if n_as_unusual == 1 else "are"
    return f"{n_as_unusual:,} of the controls {verb} at least as unusual."


def _on_places(case: CaseContrast, excursions: list[Excursion]) -> list[tuple[Gap | None, str]]:
    """Return a sentence on each excursion, and on each finding that they hardly show."""
    sentences: list[tuple[Gap | None, str]] = [
        (each.largest, _on_excursion(case, each)) for each in excursions
    ]
    for finding in case.findings:
        share = _share_outside(case, finding)
        if share < _SHARE_THAT_SHOWS_A_REGION:
            sentences.append((None, _on_finding(case, finding, is_partly_outside=share > 0)))
    return sentences


def _share_outside(case: CaseContrast, finding: Finding) -> float:
    """Return the share of a region's points at which the case leaves the corridor."""
    if finding.domain != "time":
        return 0.0
    corridor = case.corridor
    is_outside = (corridor.case < corridor.low) | (corridor.case > corridor.high)
    at_points = of_channel(is_outside.astype(float), case.channels.index_of(finding))
    return float(at_points[finding.first : finding.last + 1].mean())


def _clearest(sentences: list[tuple[Gap | None, str]], most: int | None) -> list[str]:
    """Keep those on the gaps of most standard deviations, in their order."""

    def size(index: int) -> float:
        gap, _ = sentences[index]
        return 0.0 if gap is None else np.nan_to_num(abs(gap.in_sds), nan=math.inf)

    chosen = sorted(range(len(sentences)), key=size, reverse=True)[:most]
    return [sentences[index][1] for index in sorted(chosen)]


def _settings(case: CaseContrast, channel: int) -> list[str]:
    return [f"in {case.channels.name(channel)}"] if case.channels.are_several else []


def _on_excursion(case: CaseContrast, excursion: Excursion) -> str:
    side = "above" if excursion.sign > 0 else "below"
    where = stretches_in_words(case, [Stretch(*each) for each in excursion.stretches])
    gap = excursion.largest
    clause = f"it is {side} {corridor_name(case)} "
    if excursion.stretches == [(gap.point, gap.point)]:
        clause += _gap_in_words(case, gap)
    else:
        clause += f"{where}. It is furthest {_gap_in_words(case, gap)}"
    return as_sentence(clause, _settings(case, gap.channel))


def _on_finding(case: CaseContrast, finding: Finding, is_partly_outside: bool) -> str:
    channel = case.channels.index_of(finding)
    if finding.domain == "frequency":
        text = f"it departs in a rhythm at {place(case.axis, finding)}"
    elif is_partly_outside:
        text = (
            f"the departure seems to run {roughly(case.axis, finding.first, finding.last)}, "
            f"although most of that lies inside {corridor_name(case)}"
        )
    else:
        assert case.difference is not None
        region = slice(finding.first, finding.last + 1)
        in_sds = np.nan_to_num(of_channel(case.difference.effect_size, channel)[region])
        how = "its shape is unusual"
        if abs(in_sds.mean()) > _CLEARLY_ONE_SIDE:
            how = f"it runs {'high' if in_sds.mean() > 0 else 'low'}, in an unusual way,"
        text = (
            f"{how} {somewhere(case.axis, finding.first, finding.last)}, although no point there "
            f"leaves {corridor_name(case)}. It is furthest "
            f"{_gap_in_words(case, case.largest_gap(channel, region))}"
        )
    return as_sentence(Sentence(text, claim_of_place(case, finding)), _settings(case, channel))


def gap_size(case: CaseContrast, gap: Gap) -> str:
    """Return a gap in the data's units, or as a ratio: "4.5 above the controls' mean"."""
    if case.scale.is_log:
        ratio = significant_digits(case.scale.shown(gap.size), _GAP_DIGITS)
        return f"{ratio} times the controls' geometric mean"
    side = "above" if gap.size > 0 else "below"
    return f"{float(f'{abs(gap.size):.{_GAP_DIGITS}g}'):,g} {side} the controls' mean"


def _gap_in_words(case: CaseContrast, gap: Gap) -> str:
    in_sds = "where they all agree" if math.isnan(gap.in_sds) else f"{abs(gap.in_sds):.1f} SDs"
    return f"at {point_name(case.axis, gap.point)}: {gap_size(case, gap)} ({in_sds})"
