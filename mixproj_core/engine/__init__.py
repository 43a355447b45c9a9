"""The permutation engine behind every test. Internal: its names may change.

A test passes through these modules in turn:

- `setup` checks the options, and calls on the next two;
- `pool` puts all the curves in one array, in an order that ignores their groups;
- `relabelling` draws or lists the labellings, packed 64 to a machine word;
- `sorting` sorts the curves' projections along each direction;
- `ks_kernel` finds Kolmogorov-Smirnov distances under every labelling; or else
- `scores` gives each curve a whole-number score, `totals` adds the scores up by group, and
  `reductions` turns the totals over `windows` of directions into statistics.

`scorer` runs the last three steps in pieces, which `threads` shares out and `progress` shows.
`vectors` lets compiled code work on many labellings at once, one in each *lane* of a vector.
"""
