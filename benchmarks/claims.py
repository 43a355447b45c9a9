"""Whether each sentence of an answer is true, over whole studies drawn at random.

python benchmarks/claims.py
"""

import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd
from cases.drawn_studies import OF_GROUPS, drawn_study
from cases.verdicts import verdicts
from reporting import publish

from mixproj_core.api.replication import replicate
from mixproj_core.output.text.claims import ClaimType

SEED = 20261224
N_STUDIES = 6000
MEASURED = "With 199 resamples, from `python benchmarks/claims.py`."
# What each type says, and whether `anova` can say it too.
WORDS = {
    ClaimType.DIFFERENCE: ("They differ, or a term has an effect", True),
    ClaimType.PLACE: ("Somewhere in this region", True),
    ClaimType.EXTENT: ("From about here to there", False),
    ClaimType.FREQUENCY: ("In a rhythm of this frequency", True),
    ClaimType.SIGN: ("Higher, or lower, all through this stretch", True),
    ClaimType.SIZE: ("By up to this much", True),
    ClaimType.BOUND: ("Nothing larger than this", True),
    ClaimType.CHANGE: ("Both rise, or both fall", True),
    ClaimType.KIND: ("In the means, timing, spread or the like", False),
    ClaimType.DIRECTION: ("Stronger wiggles or rhythm, or a higher correlation", False),
    ClaimType.SPREAD_RATIO: ("Varies so many times as much", False),
    ClaimType.LAG: ("Later, or earlier, by about this much", False),
    ClaimType.SLIGHT: ("The wiggles that differ are small", False),
}
DESIGNS_OF_GROUPS = [design.__name__.replace("_", " ") for design in OF_GROUPS]


class Audit(NamedTuple):
    families: dict[str, str]
    made: set[str]
    false: set[str]  # the types of which at least one claim is false
    kind_is_named: list[bool]  # for each pair that is found to differ


def audit(rng) -> Audit:
    study = drawn_study(rng)
    with warnings.catch_warnings(action="ignore"):
        result = study.run(n_permutations=199, rng=rng)
    judged = verdicts(study, result)
    pairs = getattr(result, "pairs", {}).values()
    return Audit(
        study.families,
        made={name for name, _, _ in judged},
        false={name for name, is_true, _ in judged if not is_true},
        kind_is_named=[bool(pair.aspects) for pair in pairs if pair.aspects is not None],
    )


def could_be_made(claim_type: ClaimType, designs: pd.Series) -> pd.Series:
    if claim_type == ClaimType.CHANGE:
        return designs == "arms and visits"
    _, is_of_models_too = WORDS[claim_type]
    return designs.isin(DESIGNS_OF_GROUPS) | is_of_models_too


def row_of(claim_type: ClaimType, audits: list[Audit], families: pd.DataFrame) -> dict:
    could = could_be_made(claim_type, families.design)
    made = pd.Series([claim_type in each.made for each in audits])[could]
    false = pd.Series([claim_type in each.false for each in audits])[could]
    by_family = pd.concat(false.groupby(families[could][trait]).mean() for trait in families)
    return {
        "Studies": f"{could.sum():,}",
        "Made": made.mean(),
        "False": false.mean(),
        "False, where made": false[made].mean(),
        "Worst family": by_family.idxmax() if false.any() else "",
        "False there": by_family.max(),
    }


def main() -> None:
    audits = replicate({"studies": audit}, N_STUDIES, seed=SEED, name="claims")["studies"]
    families = pd.DataFrame([each.families for each in audits])
    rows = {WORDS[each][0]: row_of(each, audits, families) for each in ClaimType}
    is_named = np.concatenate([each.kind_is_named for each in audits])
    caption = (
        f"Each type of claim, in {N_STUDIES:,} studies drawn at random. The rates are of the "
        "studies whose design allows that claim, and a study counts as false if any one such claim "
        "in its whole answer is. A family is all the studies of one design, noise, effect or size. "
        f"The kind of difference is named for {is_named.mean():.3f} of the {len(is_named):,} pairs "
        f"that are found to differ. {MEASURED}"
    )
    publish("claims", rows, "The claim", caption, digits=3)


if __name__ == "__main__":
    main()
