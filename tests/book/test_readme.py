"""The README's commands run as typed, and its answer and its figures are the real ones."""

import re
import runpy
import shlex
from pathlib import Path

import pandas as pd
import pytest

from mixproj_core.cli import main

ROOT = Path(__file__).parents[2]
README = (ROOT / "README.md").read_text("utf-8")
COMMANDS = re.findall(r"^mixproj (?!is )(.*)", README, re.MULTILINE)


def block(language):
    (text,) = re.findall(rf"^```{language}\n(.*?)^```", README, re.MULTILINE | re.DOTALL)
    return text


@pytest.fixture
def in_a_clone(tmp_path, monkeypatch):
    (tmp_path / "data").symlink_to(ROOT / "data")
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("in_a_clone")
def test_the_first_command_gives_the_answer_that_is_shown(capsys):
    assert main(shlex.split(COMMANDS[0])) == 0
    printed = capsys.readouterr().out
    for part in block("text").split("...\n"):
        assert part in printed
    assert "Warning" not in printed
    assert Path("report.html").is_file()


@pytest.mark.usefixtures("in_a_clone")
@pytest.mark.parametrize("command", COMMANDS[1:])
def test_the_other_commands_run_without_a_warning(command, capsys):
    assert main(shlex.split(command)) == 0
    assert "warning" not in "".join(capsys.readouterr()).lower()


@pytest.mark.usefixtures("in_a_clone")
def test_the_python_example_runs(capsys):
    Path("example.py").write_text(block("python"))
    runpy.run_path("example.py")
    assert capsys.readouterr().out == "0.0001\n"


def test_the_lines_shown_are_the_first_of_the_file():
    lines = (ROOT / "data" / "traffic.csv").read_text().splitlines()
    for shown, line in zip(block("csv").splitlines(), lines, strict=False):
        assert line.startswith(shown.removesuffix("..."))


def test_the_traffic_has_the_archives_whole_days():
    days = pd.read_csv(ROOT / "data" / "traffic.csv")
    assert days.shape == (144, 2 + 288)
    assert days.groupby(["day", "game"]).size().tolist() == [53, 47, 21, 23]
    assert not days.isna().any(axis=None)


def measured(table, row, column):
    lines = (ROOT / "benchmarks" / "results" / f"{table}.md").read_text("utf-8").splitlines()
    header, *rows = (line.strip("| ").split(" | ") for line in lines if line.startswith("|"))
    (found,) = (cells for cells in rows if cells[0] == row)
    return float(found[header.index(column)])


HEADLINES = {
    "Power": [("power-unseen", "Mean, all 21", name) for name in ("Adaptive", "Fused MMD", "H-F")],
    "Where": [("where-fresh", name, "Overlap") for name in ("mixproj", "MNE", "spm1d")],
    "Factors": [("factors-fresh", "Mean", name) for name in ("mixproj", "Cluster mass", "spm1d")],
    "Skew": [("skew-nulls", "One sample of 15", name) for name in ("mixproj", "spm1d")],
    "One case": [("case-nulls", "20 controls", name) for name in ("mixproj", "Mean ± 2 SD")],
}


def test_the_headline_figures_are_the_benchmarks():
    section = README.partition("## Headline figures")[2].partition("\n## ")[0]
    bullets = dict(re.findall(r"^- \*\*(.*?)\.\*\*(.*?)\(\[", section, re.MULTILINE | re.DOTALL))
    assert bullets.keys() == HEADLINES.keys()
    for name, sources in HEADLINES.items():
        quoted = list(map(float, re.findall(r"(?<!level )0\.\d+", bullets[name])))
        assert quoted == pytest.approx([measured(*source) for source in sources], abs=0.00501), name


def test_its_links_lead_to_files():
    targets = re.findall(r'\]\((?!http)([^)#]+)|src="([^"]+)"', README)
    assert [name for pair in targets for name in pair if not (ROOT / name).exists()] == []
