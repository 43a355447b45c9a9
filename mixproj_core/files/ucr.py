"""The .ts and .arff files of the UCR time series archive.

Each reader returns the rows of data, and the index of the class column if there is one.
"""

import re

from .text import Row


def _sections(lines: list[str], source: str) -> tuple[list[str], list[tuple[int, str]]]:
    """The declarations in lower case, and the numbered lines after @data."""
    content = [
        (number, line.strip())
        for number, line in enumerate(lines, 1)
        if line.strip() and not line.lstrip().startswith(("#", "%"))
    ]
    for position, (_, line) in enumerate(content):
        if line.lower() == "@data":
            declarations = [" ".join(text.lower().split()) for _, text in content[:position]]
            return declarations, content[position + 1 :]
    raise ValueError(f"{source}: no @data line")


def ts_rows(lines: list[str], source: str) -> tuple[list[Row], int | None]:
    declarations, data = _sections(lines, source)
    if "@timestamps true" in declarations:
        raise ValueError(f"{source}: .ts files with time stamps are not supported; use long form")
    labelled = any(
        line.startswith(("@classlabel true", "@targetlabel true")) for line in declarations
    )
    rows = []
    for number, line in data:
        values, *label = line.split(":")
        if len(label) != labelled:
            raise ValueError(
                f"{source}, row {number}: expected one channel"
                + (" and a class label after ':'" if labelled else " and no ':'")
            )
        rows.append((number, values.split(","), label))
    width = max((len(values) for _, values, _ in rows), default=0)
    padded = [(n, values + [""] * (width - len(values)) + label) for n, values, label in rows]
    return padded, -1 if labelled else None


def arff_rows(lines: list[str], source: str) -> tuple[list[Row], int | None]:
    declarations, data = _sections(lines, source)
    attributes = [line for line in declarations if line.startswith("@attribute")]
    if any(line.endswith(" relational") for line in attributes):
        raise ValueError(f"{source}: holds several channels; only single curves are supported")
    rows = []
    for number, line in data:
        cells = [cell.strip().strip("'\"") for cell in line.split(",")]
        if len(cells) != len(attributes) or line.startswith("{"):
            raise ValueError(
                f"{source}, row {number}: expected {len(attributes)} values, one for each attribute"
            )
        rows.append((number, cells))
    classes = [
        index
        for index, line in enumerate(attributes)
        if "{" in line or re.match(r"@attribute '?(target|class|label)'? ", line)
    ]
    if len(classes) > 1:
        raise ValueError(f"{source}: has {len(classes)} class attributes, where one is expected")
    return rows, classes[0] if classes else None
