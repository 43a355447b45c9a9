"""Take the logarithm of positive curves, so that differences become ratios."""

from dataclasses import replace

import numpy as np

from mixproj_core._common.wording import quoted

from .study import Study, curve_name


def take_logarithms(study: Study, is_asked_for: bool) -> tuple[Study, list[str]]:
    """Return the study of the natural logarithms if asked. Raises ValueError if there are none.

    Whether they would help depends on the design, so `inference.analysis.log_advice` says that.
    """
    if not is_asked_for:
        return study, []
    if study.values.min() <= 0:
        raise ValueError(_where_not_positive(study))
    account = (*study.account, "Took the logarithm of every value") if study.account else ()
    return replace(study, values=np.log(study.values), account=account), []


def _where_not_positive(study: Study) -> str:
    is_not_positive = study.values <= 0
    row, point, channel = np.unravel_index(is_not_positive.argmax(), study.values.shape)
    where = f"at {study.axis.label(int(point))}"
    if study.channels:
        where += f" in {quoted(study.channels[channel])}"
    elif study.values.shape[2] > 1:
        where += f" in channel {channel}"
    n_others = int(is_not_positive.sum()) - 1
    others = f", and {n_others:,} more {'are' if n_others > 1 else 'is'} zero or negative"
    return (
        f"a logarithm needs positive values, but {curve_name(study, int(row))} has "
        f"{study.values[row, point, channel]:g} {where}{others if n_others else ''}. Analyse the "
        "curves as they are: the tests allow for skew. Adding a constant would make the ratios "
        "depend on that constant"
    )
