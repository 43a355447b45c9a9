"""The section of the page that shows the curves themselves."""

from collections.abc import Sequence

from mixproj_core.output.figures.samples import plot_samples
from mixproj_core.output.view.base import View
from mixproj_core.output.view.contrast import Tested

from .markup import picture


def curves_section(
    view: View,
    tested: Sequence[Tested],
    *,
    group_noun: str,
    remarks: Sequence[str],
    remark_on_channels: str = "",
) -> list[str]:
    """Return the section with a panel of curves for each group or cell.

    If not all channels fit, the findings of `tested` choose among them, and the caption's sentence
    on that ends with `remark_on_channels`. The `remarks` are further sentences of the caption.
    """
    figure, n_shown = plot_samples(view, tested)
    caption = [
        f"Each {group_noun}'s {view.scale.mean}, with a shade of one standard deviation on either "
        "side.",
        *remarks,
    ]
    n_channels = view.channels.count
    if n_shown < n_channels:
        caption.append(f"Shown are {n_shown} of {n_channels:,} channels{remark_on_channels}.")
    alt = f"The curves of each {group_noun}"
    return ["<h2>The curves</h2>", picture(figure, alt, " ".join(caption))]
