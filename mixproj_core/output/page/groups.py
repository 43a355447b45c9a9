"""What the page of a comparison of groups has of its own."""

from mixproj_core._common.wording import listed
from mixproj_core.output.figures.axis import axis_title
from mixproj_core.output.figures.contrast import channels_to_show
from mixproj_core.output.figures.groups import plot_groups
from mixproj_core.output.figures.names import shortened
from mixproj_core.output.text.findings import NO_REGION, claim_of_place, kind_of_rhythm, varies_more
from mixproj_core.output.text.methods_groups import methods_paragraph
from mixproj_core.output.text.phrases import lower_first
from mixproj_core.output.view.contrast import clearest
from mixproj_core.output.view.groups import GroupsView, PairContrast
from mixproj_core.results.places import Finding

from .bands import Block, bands_section
from .content import Content
from .curves import curves_section
from .findings_table import (
    FindingsTable,
    channel_cell,
    effect_size_cell,
    peak_cell,
    place_cell,
    pvalue_cell,
    size_cell,
)
from .markup import aside, picture, table

_MOST_DRAWN_PAIRS = 45
_LONGEST_NAME = 40
_MOST_NAMES_IN_SUBTITLE = 12
_MOST_NAMES_IN_TAB = 3


def content_on_groups(view: GroupsView) -> Content:
    """Return the parts of the page that are particular to groups."""
    names = [shortened(group.name, _LONGEST_NAME) for group in view.result.groups]
    return Content(
        title=f"Comparison of {view.n_groups} groups of curves",
        subtitle=listed(names, _MOST_NAMES_IN_SUBTITLE),
        short_subtitle=listed(names, _MOST_NAMES_IN_TAB),
        overview=[_figure(view)],
        curves=_curves(view),
        pairs=_table_of_pairs(view),
        where=_regions_of_only_pair(view) if view.n_groups == 2 else _bands(view),
        methods=methods_paragraph(view),
    )


def _figure(view: GroupsView) -> str:
    scale = view.scale
    means = scale.mean + (" changes from baseline" if view.is_change_from_baseline else " curves")
    if view.covariates:
        means += ", not adjusted for covariates"
    if view.n_groups == 2:
        band = " with its band" if view.has_bands else ""
        caption = f"The groups' {means}, and their {scale.difference}{band}."
        if view.sought_regions:
            caption += " Regions are shaded."
    else:
        caption = (
            f"The groups' {means}. Below them is a strip for each pair. Grey marks a region that "
            "contains a difference, and colour the points in it at which the band excludes "
            f"{scale.no_difference}. A pair can differ although no single region stands out."
        )
    alt = "The mean curves of the groups, and where they differ"
    return picture(plot_groups(view), alt, caption)


def _curves(view: GroupsView) -> list[str]:
    if view.is_change_from_baseline:
        curves = f"{view.units}' changes from baseline"
    elif view.units == "curves":
        curves = "curves"
    else:
        curves = f"{view.units}' curves"
    n_kept = [0 if group.curves is None else len(group.curves) for group in view.result.groups]
    remarks = []
    if n_kept == view.group_sizes:
        remarks.append(f"The thin lines are all its {curves}.")
    elif any(n_kept):
        remarks.append(
            f"The thin lines are up to {max(n_kept)} of its {curves}, taken at even steps."
        )
    if view.covariates:
        remarks.append("Nothing here is adjusted for covariates.")
    return curves_section(
        view,
        view.contrasts,
        group_noun="group",
        remarks=remarks,
        remark_on_channels=", those with findings first",
    )


def _table_of_pairs(view: GroupsView) -> list[str]:
    headings = [
        "Group",
        "Against",
        view.units.capitalize(),
        "p",
        "Adjusted p",
        f"At level {view.alpha:g}",
        "Regions",
    ]
    rows = [_row_of_pair(view, contrast) for contrast in view.contrasts]
    return ["<h2>Pairs</h2>", table(headings, rows)]


def _row_of_pair(view: GroupsView, contrast: PairContrast) -> list[str]:
    if not contrast.was_tested:
        return [contrast.y.name, contrast.x.name, "", "", "", "not tested", ""]
    n_x, n_y = contrast.pair.sizes
    return [
        contrast.y.name,
        contrast.x.name,
        f"{n_y:,} and {n_x:,}",
        f"{contrast.pair.unadjusted_pvalue:.3g}",
        f"{contrast.pvalue:.3g}",
        "differ" if view.is_significant(contrast) else "not shown to differ",
        str(len(contrast.findings)) if view.sought_regions else "not sought",
    ]


def _how_cell(contrast: PairContrast, finding: Finding) -> str:
    """Say in a few words how a pair differs in a finding."""
    if finding.domain == "frequency":
        return kind_of_rhythm(finding)
    descriptions = []
    if contrast.difference is not None:
        _, low, high = contrast.band(contrast.channels.index_of(finding))
        region = slice(finding.first, finding.last + 1)
        for word, is_clear in ("higher", low[region] > 0), ("lower", high[region] < 0):
            if is_clear.all():
                descriptions.append(word)
            elif is_clear.any():
                descriptions.append(f"{word} in part")
    if finding.kind == "spread":
        descriptions.append("seemingly in spread")
    if finding.ratio:
        descriptions.append(varies_more(contrast, finding.ratio, claim_of_place(contrast, finding)))
    return "; ".join(descriptions) or "no clear sign"


_FINDINGS_TABLE = FindingsTable[PairContrast](
    columns={
        "Channel": channel_cell,
        "Region": place_cell,
        "How": _how_cell,
        "Largest {scale.difference} (band)": size_cell,
        "At": peak_cell,
        "g": effect_size_cell,
        "Adjusted p": pvalue_cell,
    },
    if_empty=NO_REGION,
)


def _regions_of_only_pair(view: GroupsView) -> list[str]:
    """Return only the table of findings, since the page's first figure has the band."""
    (contrast,) = view.contrasts
    if not contrast.findings:
        return []
    sizes = f"{view.scale.difference.capitalize()}s"
    legend = f"{sizes} are {contrast.quoted_title}, and g is the effect size."
    return ["<h2>Regions</h2>", aside(legend), *_FINDINGS_TABLE.html([contrast])]


def _bands(view: GroupsView) -> list[str]:
    differing = view.differing
    drawn = clearest(differing, _MOST_DRAWN_PAIRS)
    legend = (
        f"Each figure shows a {view.scale.difference} of {view.scale.mean}s against "
        f"{lower_first(axis_title(view.result.axis))}, with its band in grey. "
        "A green region contains a difference. So does a pink one with a dashed edge, seemingly "
        "in spread. In the tables, g is the effect size."
    )
    if len(drawn) < len(differing):
        legend += f" Only the {len(drawn)} clearest pairs are drawn."
    blocks = [
        Block(
            heading=f"{contrast.quoted_title} (adjusted p = {contrast.pvalue:.3g})",
            contrasts=[contrast],
            drawn=[contrast] if contrast in drawn else [],
            note=_note_on_channels(contrast),
        )
        for contrast in differing
    ]
    return bands_section(legend, blocks, _FINDINGS_TABLE, with_titles=False)


def _note_on_channels(contrast: PairContrast) -> str | None:
    n_shown = len(channels_to_show([contrast]))
    if n_shown == contrast.channels.count:
        return None
    return f"{n_shown} of {contrast.channels.count:,} channels, those with findings first."
