"""Refresh the notebooks that nbval compares against: `make baselines [CHAPTERS="fpca ecg"]`.

A baseline is a chapter's code cells with their text outputs, and one more cell that prints every
inline value of the prose. nbval would otherwise have nothing to compare.
"""

import re
import sys
from pathlib import Path

import jupytext
import nbformat
from nbclient import NotebookClient
from nbformat import NotebookNode

ROOT = Path(__file__).resolve().parents[1]
BASELINES = ROOT / "tests" / "baselines"
_STEADY = {"text/plain", "text/markdown", "text/html", "image/png"}


def chapters() -> list[Path]:
    """The pages of the book that run code."""
    pages = sorted((ROOT / "book").glob("*.md"))
    return [page for page in pages if "```{code-cell}" in page.read_text(encoding="utf-8")]


def code_of(chapter: Path) -> list[str]:
    cells = jupytext.read(chapter).cells
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    inline = "\n".join(f"print({value})" for value in re.findall(r"\{eval\}`([^`]+)`", prose))
    code = [cell.source for cell in cells if cell.cell_type == "code"]
    return [*code, inline] if inline else code


def _executed(chapter: Path) -> NotebookNode:
    notebook = nbformat.v4.new_notebook()
    for number, source in enumerate(code_of(chapter)):
        notebook.cells.append(nbformat.v4.new_code_cell(source, id=f"cell-{number}"))
    NotebookClient(
        notebook, kernel_name="python3", record_timing=False, coalesce_streams=True
    ).execute(cwd=BASELINES)
    notebook.metadata = {}
    for cell in notebook.cells:
        for output in cell.outputs:
            data = output.get("data", {})
            # nbval needs the same kinds of output, but does not compare images.
            for kind in data.keys() & {"image/png"}:
                data[kind] = ""
            if data.keys() - _STEADY:
                cell.metadata["tags"] = ["nbval-ignore-output"]  # widgets have random ids
        if cell.metadata:
            cell.outputs = []
    return notebook


def main(names: list[str]) -> None:
    BASELINES.mkdir(exist_ok=True)
    if unknown := set(names) - {chapter.stem for chapter in chapters()}:
        sys.exit(f"no such chapter: {', '.join(sorted(unknown))}")
    for chapter in chapters():
        if not names or chapter.stem in names:
            print(chapter.stem, flush=True)
            nbformat.write(_executed(chapter), BASELINES / f"{chapter.stem}.ipynb")


if __name__ == "__main__":
    main(sys.argv[1:])
