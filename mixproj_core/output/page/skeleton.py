"""The skeleton of every page, and the sections that are the same for all kinds of result."""

from html import escape
from importlib.resources import files

from mixproj_core.output.text.layout import Summary
from mixproj_core.output.text.phrases import upper_first
from mixproj_core.output.text.references import references_in
from mixproj_core.output.text.summary import summarize
from mixproj_core.output.view import AnyView
from mixproj_core.output.view.base import View
from mixproj_core.output.view.cases import CasesView
from mixproj_core.output.view.terms import TermsView
from mixproj_core.results.base import Answer, Verdict

from .cases import content_on_cases
from .content import Content
from .groups import content_on_groups
from .markup import aside, bullets, tag
from .terms import content_on_terms

# Even if a label were to get past `escape`, the page could run nothing and fetch nothing.
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


def page_of(view: AnyView) -> str:
    """Return the whole page of a result."""
    summary = summarize(view, detail=False, all_facts=True)
    content = _content_of(view)
    body = [
        tag("h1", content.title),
        aside(content.subtitle),
        *_warnings(view.result),
        *_answer(summary, content.overview),
        *content.curves,
        *_design_and_reading(view.result, summary),
        *content.pairs,
        *content.where,
        *_methods(content.methods),
        *_how_to_repeat(view),
    ]
    return _document(f"{content.title}: {content.short_subtitle}", body)


def _content_of(view: AnyView) -> Content:
    if isinstance(view, TermsView):
        return content_on_terms(view)
    return content_on_cases(view) if isinstance(view, CasesView) else content_on_groups(view)


def _warnings(result: Answer) -> list[str]:
    if not result.warnings:
        return []
    items = bullets(f"{upper_first(warning).removesuffix('.')}." for warning in result.warnings)
    return [f'<section class="warnings"><h2>Check before you rely on this</h2>{items}</section>']


def _answer(summary: Summary, overview: list[str]) -> list[str]:
    verdict, *statements = summary.answer
    parts = ["<h2>Answer</h2>", tag("p", verdict.text, "verdict"), bullets(verdict.bullets)]
    parts += overview  # comes early, since the words on many pairs or terms can fill a page
    for statement in statements:
        parts += [tag("p", statement.text, "statement"), bullets(statement.bullets)]
    return parts


def _design_and_reading(result: Answer, summary: Summary) -> list[str]:
    facts = "".join(tag("dt", label) + tag("dd", text) for label, text in summary.facts)
    parts = ["<h2>Design and test</h2>", f"<dl>{facts}</dl>"]
    if result.account:
        parts += ["<h2>What was read</h2>", tag("pre", "\n".join(result.account))]
    if not result.warnings:
        parts.append("<p>There were no warnings.</p>")
    return parts


def _methods(paragraph: str) -> list[str]:
    return [
        "<h2>Methods</h2>",
        f'<p id="methods">{escape(paragraph)}</p>',
        bullets(references_in(paragraph), "references"),
    ]


def _how_to_repeat(view: View) -> list[str]:
    result = view.result
    if result.command is not None:
        advice = "Run this in the same folder, on the same files:"
    else:
        advice = (
            "This call in Python has the options of the run. Its bare names stand for what was "
            "passed in, which a result does not keep."
        )
        if isinstance(result, Verdict) and result.method != "adaptive":
            advice += " If the method was a law with settings of its own, pass that law."
    if result.seed is None:
        seed = "No seed is known, so only a generator in the same state repeats the numbers."
    else:
        seed = f"Seed {result.seed}."
    versions = ", ".join(f"{name} {version}" for name, version in result.versions.items())
    return [
        "<h2>To repeat this</h2>",
        tag("p", advice),
        f'<pre id="command">{escape(result.command or view.python_call)}</pre>',
        tag("p", f"{seed} Computed with {versions}."),
    ]


def _document(title: str, body: list[str]) -> str:
    style_sheet = files(__package__).joinpath("page.css").read_text("utf-8")
    lines = [
        "<!doctype html>",
        '<html lang="en">',
        "<head>",
        '<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<link rel="icon" href="data:,">',
        tag("title", title),
        f"<style>\n{style_sheet}</style>",
        "</head>",
        "<body>",
        *body,
        "</body>",
        "</html>",
    ]
    return "".join(f"{line}\n" for line in lines if line)
