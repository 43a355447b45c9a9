"""Items in `anova`, against Clark's min F' from SciPy's t tests."""

import numpy as np
import pandas as pd
import pytest
from cases.structure_suite import HEARD, words
from scipy import stats

from mixproj_core import LowResolutionWarning, anova, compare, read_study
from mixproj_core.api.model_input import modelled_study
from mixproj_core.design.formula import parse_formula
from mixproj_core.inference.means.models import Models

QUICK = {"n_permutations": 199, "rng": 0}


def t_by(unit, curves, table, test):
    means = pd.DataFrame(curves).groupby([table.condition, table[unit]]).mean()
    return test(means.loc["hard"], means.loc["easy"]).statistic


def welch(x, y):
    return stats.ttest_ind(x, y, equal_var=False)


@pytest.mark.parametrize(
    ("plan", "by_words"),
    [("nested", welch), ("crossed", stats.ttest_rel), ("square", stats.ttest_rel)],
)
def test_the_test_and_the_band_rest_on_min_f(plan, by_words, rng):
    curves, table = words(plan, rng, 1)
    by_people = t_by("person", curves, table, stats.ttest_rel)
    min_f = 1 / (by_people**-2 + t_by("word", curves, table, by_words) ** -2)

    term = anova(curves, "condition", table=table, **HEARD, **QUICK).terms["condition"]
    (effect,) = term.contrasts
    np.testing.assert_allclose((effect.difference.estimate / effect.error) ** 2, min_f)
    assert [(each.units, each.count) for each in term.among] == [("subjects", 20), ("items", 16)]
    assert term.among[1].within == (plan != "nested")
    assert not term.exact

    models = Models(modelled_study(curves, parse_formula("condition"), table=table, **HEARD)[1])
    hypothesis = models.hypotheses()["condition"]
    residuals = hypothesis.null_residuals(models.values(("condition",))[:, :, 0])
    (observed,) = hypothesis.robust_f(residuals)(np.ones((1, 20 + 16)))
    np.testing.assert_allclose(observed, min_f)


def test_words_that_merely_differ_make_no_effect(rng):
    def rejects(**roles):
        runs = (words("nested", np.random.default_rng(seed), 0, word_sd=1) for seed in range(30))
        results = (anova(c, "condition", table=t, **roles, **QUICK) for c, t in runs)
        return sum(result.terms["condition"].pvalue <= 0.05 for result in results)

    with pytest.warns(UserWarning, match="items='word'"):
        assert rejects(subjects="person") >= 25
    assert rejects(**HEARD) <= stats.binom.ppf(0.999, 30, 0.05)


def test_few_words_limit_the_pvalue_however_many_hear_them(rng):
    curves, table = words("nested", rng, 50, n_people=40, n_words=4)
    with pytest.warns(LowResolutionWarning, match="0.125. It needs more subjects or items"):
        result = anova(curves, "condition", table=table, **HEARD, n_permutations=999, rng=0)
    assert result.terms["condition"].pvalue > 0.09


def test_no_order_name_or_unit_changes_a_pvalue(rng):
    curves, table = words("square", rng, 0.6)
    order = rng.permutation(len(table))
    renamed = table.assign(word=table.word.map(hash)).iloc[order].reset_index(drop=True)
    first = anova(curves, "condition", table=table, **HEARD, **QUICK)
    second = anova(1e6 * curves[order], "condition", table=renamed, **HEARD, **QUICK)
    assert first.terms["condition"].pvalue == second.terms["condition"].pvalue


def test_items_that_are_not_crossed_with_subjects_are_refused(rng):
    curves, table = words("nested", rng, 0)
    table = table.assign(own=table.person + table.word, only=table.person.str[-1])
    for roles, message in [
        ({"items": "word"}, "items need the subjects.*clusters='word'"),
        ({"subjects": "person", "items": "own"}, "no item is shared"),
        ({"subjects": "person", "items": "only"}, "only one item.*clusters='only'"),
    ]:
        with pytest.raises(ValueError, match=message):
            anova(curves, "condition", table=table, **roles, **QUICK)


def test_compare_never_drops_the_items_of_a_study(rng):
    curves, table = words("nested", rng, 0)
    frame = table.join(pd.DataFrame(curves).add_prefix("t"))
    study = read_study(frame, group="condition", subject="person", item="word")
    with pytest.raises(ValueError, match="only a model can allow for items"):
        compare(study)
