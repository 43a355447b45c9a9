"""Readers for the exports of laboratory software, each known by its content.

A reader is a module with `NAME`, `recognises(head)` and `read(lines, source)`. `head` holds the
first lines of a file, of which the last may be cut short, and `source` names the file in errors.
`as_sheet` turns what any of them reads into a `Sheet`.
"""

from . import erplab, opensim, trc, vicon, visual3d

READERS = (visual3d, vicon, trc, opensim, erplab)
