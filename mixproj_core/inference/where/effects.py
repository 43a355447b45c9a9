"""One contrast of a factorial design, with its band and where that excludes zero."""

from collections.abc import Sequence

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core.design.contrasts import ContrastLevels, coefficient_weights
from mixproj_core.inference.means.blocks import NEGLIGIBLE
from mixproj_core.inference.means.model import Model
from mixproj_core.inference.means.models import Models
from mixproj_core.results.anova import Effect
from mixproj_core.results.places import Difference, Finding, of_channel
from mixproj_core.study.patterns import runs_of

from .band import exceedance_probability, stretches, with_band
from .difference import Fit, fit_of
from .findings import channel_label, with_size
from .regions import MOST_REGIONS, Region, Trend, join
from .sandwich import Sandwich, hedges_g, joint_errors

_ROUNDING = NEGLIGIBLE**1.5  # of an estimate, as a share of the largest that it could be


def _effect_size(estimate: Floats, scale: Floats, between: Model) -> Floats:
    """Return Hedges' g, by the spread of the curves about the model without subjects' means."""
    residual_df = between.weights.sum() - between.basis.shape[1]
    return hedges_g(estimate * (scale / between.scale), between.residuals, residual_df)


def _fit_contrast(models: Models, contrast: ContrastLevels) -> Fit:
    """Estimate the contrast, taking the units of one cell to share a spread.

    The variance among any items is added to that among the subjects.
    """
    variables = (*contrast.pairs, *contrast.slopes)
    model = models.of(*variables)

    def weights_in(analysis: Models) -> Floats:
        fitted = analysis.of(*variables)
        return fitted.row_weights(coefficient_weights(fitted.design, contrast))

    weights = weights_in(models)
    total_weight = np.abs(weights).sum()  # taken out, since a slope's weights may have any size
    estimate = (weights * np.sqrt(model.weights)) @ model.scaled_rows
    estimate[np.abs(estimate) <= _ROUNDING * total_weight] = 0  # as where all curves agree
    sandwiches = [Sandwich(model.blocks, weights / total_weight, model.basis, model.cell_of_block)]
    residuals = [model.residuals]
    if models.by_item is not None:
        other = models.by_item.of(*variables)
        weights = weights_in(models.by_item) / total_weight
        sandwiches.append(Sandwich(other.blocks, weights, other.basis, other.cell_of_block))
        residuals.append(other.residuals * (other.scale / model.scale))
    return fit_of(
        estimate=estimate / total_weight,
        errors=joint_errors(sandwiches, residuals),
        df=np.concatenate([sandwich.df for sandwich in sandwiches]),
        effect_size=_effect_size(estimate, model.scale, between=models.of_spread),
        scale=model.scale * total_weight,
        shape=model.values.shape[1:],
        is_skewed=models.skew_matters_to(variables, lambda each: weights_in(each)[:, None]),
    )


def _regions_that_exclude_zero(band: Difference, channel: int) -> list[Region]:
    above = runs_of(of_channel(band.low, channel) > 0)
    below = runs_of(of_channel(band.high, channel) < 0)
    regions = [Region(start, stop, Trend("location", 1)) for start, stop in above]
    regions += [Region(start, stop, Trend("location", -1)) for start, stop in below]
    return join(sorted(regions, key=lambda region: region.start), MOST_REGIONS)


def _adjusted_pvalue(fit: Fit, largest_t: float, share: float) -> float:
    """Return the least alpha at which this |t| passes the band of level `alpha * share`."""
    if largest_t == 0:
        return 1
    return min(float(exceedance_probability(fit, np.array([largest_t]))[0]) / share, 1)


def effect_of(
    models: Models,
    contrast: ContrastLevels,
    shape: tuple[int, ...],
    channels: Sequence[str] | None,
    alpha: float,
    share: float,
) -> Effect:
    """Estimate one contrast, which has this `share` of its term's `alpha` by Bonferroni's rule.

    The band may miss with chance `alpha * share`, and the p-values are adjusted alike.
    """
    fit = _fit_contrast(models, contrast)
    band = with_band(fit, alpha * share, shape)
    absolute_t = np.abs(fit.t) / np.where(fit.t > 0, *stretches(fit, alpha * share))

    findings = []
    for channel in range(absolute_t.shape[1]):
        label = channel_label(channel, shape, channels)
        for region in _regions_that_exclude_zero(band, channel):
            largest_t = absolute_t[region.start : region.stop, channel].max()
            pvalue = _adjusted_pvalue(fit, largest_t, share)
            finding = Finding("time", region.start, region.stop - 1, "location", pvalue, label)
            findings.append(with_size(finding, band, channel))

    levels = {name: variable.levels or () for name, variable in models.design.variables.items()}
    return Effect(
        pairs={
            name: (levels[name][first], levels[name][second])
            for name, (first, second) in contrast.pairs.items()
        },
        slopes=contrast.slopes,
        at={name: levels[name][index] for name, index in contrast.at.items()},
        difference=band,
        error=fit.error.reshape(shape),
        pvalue=_adjusted_pvalue(fit, absolute_t.max(), share),
        findings=tuple(findings),
        share_of_alpha=share,
    )
