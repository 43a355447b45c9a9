"""What the page on cases has of its own. It is short, so that it can go into a patient's file."""

import math

from mixproj_core.output.figures.corridor import plot_cases
from mixproj_core.output.figures.names import shortened
from mixproj_core.output.text.answer_cases import gap_size
from mixproj_core.output.text.facts_cases import (
    NOT_A_DIAGNOSIS,
    corridor_in_words,
    methods_paragraph,
)
from mixproj_core.output.text.findings import Stretch, stretches_in_words
from mixproj_core.output.text.places import point_name
from mixproj_core.output.view.cases import CaseContrast, CasesView, Excursion

from .content import Content
from .markup import picture, table, tag

_LONGEST_NAME = 40


def content_on_cases(view: CasesView) -> Content:
    """Return the parts of the page that are particular to cases."""
    n_cases = len(view.contrasts)
    name = shortened(str(view.result.case), _LONGEST_NAME)
    caption = f"Light grey is the corridor. {corridor_in_words(view)}"
    if any(case.findings for case in view.contrasts):
        caption += " A green region contains a departure."
    figure = picture(plot_cases(view.contrasts), "The case over the controls' corridor", caption)
    return Content(
        title="One case against controls" if n_cases == 1 else f"{n_cases} cases against controls",
        subtitle=name,
        short_subtitle=name,
        overview=[tag("p", NOT_A_DIAGNOSIS, "caution"), *_table_of_cases(view), figure],
        curves=_table_of_excursions(view),
        where=[],
        methods=methods_paragraph(view),
    )


def _table_of_cases(view: CasesView) -> list[str]:
    if not view.has_several_pairs:
        return []
    rows = [
        [
            case.y.name,
            f"{case.n_controls:,}",
            f"{case.pair.unadjusted_pvalue:.3g}",
            f"{case.pvalue:.3g}",
            _verdict(view, case),
            "yes" if case.excursions() else "no",
        ]
        for case in view.contrasts
    ]
    level = f"At level {view.alpha:g}"
    return [table(["Case", "Controls", "Own p", "Adjusted p", level, "Leaves the corridor"], rows)]


def _verdict(view: CasesView, case: CaseContrast) -> str:
    if view.is_significant(case):
        return "departs"
    return "not shown to depart" if view.can_reach_alpha(case) else "too few controls"


def _table_of_excursions(view: CasesView) -> list[str]:
    rows = [_row(case, each) for case in view.contrasts for each in case.excursions()]
    if not rows:
        return []
    unneeded = [
        heading
        for heading, is_needed in (
            ("Case", view.has_several_pairs),
            ("Channel", view.channels.are_several),
        )
        if not is_needed
    ]
    headings = [heading for heading in rows[0] if heading not in unneeded]
    cells = [[row[heading] for heading in headings] for row in rows]
    return ["<h2>Outside the corridor</h2>", table(headings, cells)]


def _row(case: CaseContrast, excursion: Excursion) -> dict[str, str]:
    gap = excursion.largest
    return {
        "Case": case.y.name,
        "Channel": case.channels.name(gap.channel),
        "Side": "above" if excursion.sign > 0 else "below",
        "Where": stretches_in_words(case, [Stretch(*each) for each in excursion.stretches]),
        "Furthest at": point_name(case.axis, gap.point),
        "By": gap_size(case, gap),
        "SDs": "" if math.isnan(gap.in_sds) else f"{gap.in_sds:+.1f}",
    }
