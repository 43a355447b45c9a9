"""The output of `anova`, whose answer is a list of terms and not of pairs of groups."""
