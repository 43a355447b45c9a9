"""The largest inputs that mixproj accepts. Anything larger is refused before it is allocated."""

MAX_CURVES = 2_000_000
MAX_VALUES = 250_000_000  # curves x points, and directions x curves or points: 2 GB as floats
MAX_GROUPS = 100
MAX_CONTRASTS = 5_000  # that follow up the terms of one model
MAX_PERMUTATIONS = 10_000_000
MAX_DIRECTIONS = 1_000_000
MAX_REPLICATIONS = 1_000_000
MAX_FILE_BYTES = 2**30  # after decompression
MAX_FILE_CELLS = 100_000_000  # in a text file or a workbook


def check_size(n_curves: int, n_points: int, what: str) -> None:
    """Refuse a table of curves that is past the limits."""
    if n_curves > MAX_CURVES:
        raise ValueError(f"{what}: {n_curves:,} curves; the limit is {MAX_CURVES:,}")
    if n_curves * n_points > MAX_VALUES:
        raise ValueError(
            f"{what}: {n_curves:,} curves of {n_points:,} points; "
            f"the limit is {MAX_VALUES:,} values"
        )
