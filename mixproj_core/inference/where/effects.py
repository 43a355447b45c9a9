"""One contrast of a factorial design, with its band and where that excludes zero."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core.design.contrasts import Comparing, coefficient_weights
from mixproj_core.inference.means.blocks import NEGLIGIBLE
from mixproj_core.inference.means.model import Model, Models
from mixproj_core.results.anova import Effect
from mixproj_core.results.places import Difference, Finding
from mixproj_core.study.patterns import runs_of

from .band import chance_to_miss, with_band
from .difference import ErrorTerms, Fit, fit_of, hedges_correction
from .findings import channel_label, sized
from .regions import MOST_REGIONS, Region, join


def _error_terms(model: Model, weights: Floats) -> ErrorTerms:
    """A term for each subject. The subjects of one cell are taken to share a spread."""
    blocks, cell = model.blocks, model.cell_of_blocks
    squares, free = blocks.sizes(weights), blocks.unfitted(weights, model.basis)
    terms = blocks.sums(weights, model.residuals)[:, 0] / np.sqrt(free)[:, None]
    counts = squares > NEGLIGIBLE**2 * squares.max()
    parts = (cell == np.unique(cell[counts])[:, None]) & counts
    return ErrorTerms(terms, squares, free, parts.astype(float))


def _effect_size(estimate: Floats, plain: Model) -> Floats:
    """Over the standard deviation of the subjects' curves about the model."""
    n_free = plain.blocks.weights.sum() - plain.basis.shape[1]
    squares = np.einsum("ij,ij->j", plain.residuals, plain.residuals)
    deviation = np.sqrt(squares / max(n_free, 1)) * plain.unit
    return estimate / np.where(deviation > 0, deviation, np.nan) * hedges_correction(n_free)


def fit_effect(models: Models, comparing: Comparing) -> Fit:
    model = models.of(*comparing.pairs, *comparing.slopes)
    weights = model.row_weights(coefficient_weights(model.design, comparing))
    scale = np.abs(weights).sum()
    estimate = (weights * np.sqrt(model.blocks.weights)) @ model.rows_in_units
    estimate *= np.abs(estimate) > NEGLIGIBLE**1.5 * scale  # what rounding leaves where all agree
    terms = _error_terms(model, weights[:, None] / scale)
    effect_size = _effect_size(estimate * model.unit, models.of())
    return fit_of(estimate / scale, terms, effect_size, model.unit * scale, model.values.shape[1:])


def _clear_stretches(band: Difference, channel: int) -> Iterator[Region]:
    low, high = (ends.reshape(len(ends), -1)[:, channel] for ends in (band.low, band.high))
    runs = [
        Region(start, stop, sign)
        for sign, clear in ((1, low > 0), (-1, high < 0))
        for start, stop in runs_of(clear)
    ]
    yield from join(sorted(runs, key=lambda run: run.start), MOST_REGIONS)


def effect_of(
    models: Models,
    comparing: Comparing,
    shape: tuple[int, ...],
    channels: Sequence[str] | None,
    alpha: float,
    share: float,
) -> Effect:
    """The band may miss with chance `alpha * share`, and the p-values are adjusted alike."""
    fit, variables = fit_effect(models, comparing), models.design.variables
    band, t = with_band(fit, alpha * share, shape), np.abs(fit.t)

    def pvalue(largest: float) -> float:
        return min(float(chance_to_miss(fit, np.array([largest]))[0]) / share, 1) if largest else 1

    findings = []
    for channel in range(t.shape[1]):
        for region in _clear_stretches(band, channel):
            chance = pvalue(t[region.start : region.stop, channel].max())
            found = Finding("time", region.start, region.stop - 1, "location", chance)
            name = channel_label(channel, shape, channels)
            findings.append(sized(replace(found, channel=name), band, channel))
    levels = {name: variable.levels or () for name, variable in variables.items()}
    return Effect(
        pairs={
            name: (levels[name][a], levels[name][b]) for name, (a, b) in comparing.pairs.items()
        },
        slopes=comparing.slopes,
        at={name: levels[name][level] for name, level in comparing.at.items()},
        difference=band,
        error=fit.error.reshape(shape),
        pvalue=pvalue(t.max()),
        findings=tuple(findings),
    )
