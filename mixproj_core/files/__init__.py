"""Read curves from files: bytes to cells, cells to a table, a table to two groups.

Where a file leaves a choice open, the reader stops and names the option that settles it.
"""
