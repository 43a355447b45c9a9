"""All guessing about files. It only completes the options, which the reader then follows.

`dialect` guesses how a file is written, with the help of `decimal_mark` and `titles`. Once the
file is open as a sheet, `reading` makes the other guesses in turn:

1. where the table ends (`rows`), its layout (`layout`, `long_form`) and its header (`header`);
2. which rows are not curves (`rows`, `summaries`);
3. what each column is for (`labels`, and then `wide` and `points`, or else `long`).

A guess is recorded with its reason in a `Guess`. Where the signs disagree, a `Doubt` is raised,
which names the flags that would settle the question.
"""
