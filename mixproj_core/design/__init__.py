"""From a study and a question to the units that a test treats as independent.

Each kind of test has its own route, and the first module named is the place to start.

`compare`
    `units` builds a `Design`, with `group_labels`, `baselines`, `within_subjects`, `unit_codes`
    and `covariates`. `samples` reduces it to one curve for each unit, and `trials` chooses how
    many trials to average. `group_words` describes the design, and `cautions` gives its caveats.
`anova`
    `factorial` builds a `Factorial` from a parsed `formula`, with `cells` and `slopes`.
    `contrasts` lists what follows up each term, and `factorial_words` describes the design.
Two-sample tests of curves from files
    `two_groups` splits a study in two, and `pairing` matches its curves.
`power_curve`
    `subsampling` draws smaller studies from any of these.
"""
