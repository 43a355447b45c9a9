import runpy
from pathlib import Path

import jupytext
import nbformat
import pytest
from jupytext.config import load_jupytext_config

ROOT = Path(__file__).parents[2]
TOOL = runpy.run_path(ROOT / "tools" / "baselines.py")
CHAPTERS = TOOL["chapters"]()
each_chapter = pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda path: path.stem)


def test_there_is_one_baseline_for_each_chapter():
    baselines = {path.stem for path in TOOL["BASELINES"].glob("*.ipynb")}
    assert baselines == {chapter.stem for chapter in CHAPTERS} > {"simulations"}


@each_chapter
def test_the_baseline_has_the_chapters_code_and_outputs_to_compare(chapter):
    cells = nbformat.read(TOOL["BASELINES"] / f"{chapter.stem}.ipynb", as_version=4).cells
    assert [cell.source for cell in cells] == TOOL["code_of"](chapter), "run `make baselines`"
    for cell in cells:
        assert cell.execution_count is not None  # nbval does not compare a cell that never ran
        if "\ntable(" in f"\n{cell.source}":
            assert "text/markdown" in cell.outputs[-1].data
            assert not cell.metadata


@each_chapter
def test_running_and_saving_leaves_the_markdown_unchanged(chapter):
    notebook = jupytext.read(chapter)
    notebook.metadata["language_info"] = {"name": "python", "pygments_lexer": "ipython3"}
    for cell in notebook.cells:
        cell.metadata |= {"editable": True, "user_expressions": [{"expression": "1"}]}
    saved = jupytext.writes(notebook, "md:myst", config=load_jupytext_config(str(chapter)))
    assert saved == chapter.read_text(encoding="utf-8")
