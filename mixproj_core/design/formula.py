"""The terms of a model such as "arm * visit + age". A formula is parsed, and never run.

A column may be *marked*: C(dose) makes it a factor, and slope(dose) a slope.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

from mixproj_core._common.wording import quoted

ONE_SAMPLE = "1"  # the formula, and the name of the only term, that tests the mean against zero

_MAX_CHARACTERS = 500
_MAX_PRODUCTS = 5
_MAX_TERMS = 31  # those of five crossed variables
_MAX_POWER = 4

_BACKTICKED = "`[^`]*`"
_MARKED = re.compile(
    r"(?P<mark>C|slope)\(\s*(?:`(?P<backticked>[^`]+)`|(?P<plain>[^\W\d][\w.]*))\s*\)"
)
_POWER_SIGN = re.compile(r"\*\*|\^")
_SMALL_POWER = re.compile(rf"(?:{_POWER_SIGN.pattern})\s*[1-{_MAX_POWER}](?![\w.])")
_HYPHENATED = re.compile(r"[\w.]+(?:-[\w.]+)+")
_EXAMPLE = "such as 'arm * visit + age'"


@dataclass(frozen=True)
class Formula:
    """A parsed model.

    Attributes
    ----------
    text : str
        The formula as it was written.
    terms : dict of str to tuple of str
        The columns of each term, under the term's name. The intercept is not listed, unless it is
        the whole model: that has the one term "1", with no columns.
    marks : mapping of str to {"C", "slope", None}
        Every column of the model, with its mark. Without one, its values decide how it enters.

    Examples
    --------
    >>> formula = parse_formula("arm * C(dose)")
    >>> formula.terms
    {'arm': ('arm',), 'C(dose)': ('dose',), 'arm:C(dose)': ('arm', 'dose')}
    >>> formula.marks
    {'arm': None, 'dose': 'C'}
    """

    text: str
    terms: dict[str, tuple[str, ...]]
    marks: Mapping[str, str | None]


def parse_formula(text: str) -> Formula:
    """Parse a model, and raise `ValueError` if `anova` cannot take it."""
    _check_text(text)
    _check_hyphens(text)
    written_terms = _expand_terms(text)
    if len(written_terms) > _MAX_TERMS:
        raise ValueError(f"the model has {len(written_terms):,} terms; the limit is {_MAX_TERMS}")

    terms: dict[str, tuple[str, ...]] = {}
    marks: dict[str, str | None] = {}
    for expressions in written_terms:
        columns = []
        for expression in expressions:
            column, mark = _column_and_mark(expression)
            if column in marks and marks[column] != mark:
                raise ValueError(f"the model enters {quoted(column)} in two ways; write it alike")
            marks[column] = mark
            columns.append(column)
        terms[":".join(expressions)] = tuple(columns)
    _check_margins(terms)
    if not terms:
        terms = {ONE_SAMPLE: ()}
    return Formula(text.strip(), terms, marks)


def _column_and_mark(expression: str) -> tuple[str, str | None]:
    """Return ("dose", "C") for "C(dose)", and ("dose", None) for "dose"."""
    if match := _MARKED.fullmatch(expression):
        return match["backticked"] or match["plain"], match["mark"]
    return expression, None


def _check_text(text: object) -> None:
    """Refuse random effects, a response, or a model that is too large.

    This comes before parsing, since products and powers multiply the parser's work.
    """
    if not isinstance(text, str) or not text.strip():
        raise ValueError(f"the model must be a formula {_EXAMPLE}, not {quoted(text)}")
    without_backticked = re.sub(_BACKTICKED, "", text)
    rest, n_small_powers = _SMALL_POWER.subn("", without_backticked)
    if "|" in rest:
        raise ValueError(
            "the model takes no random effects; name the subjects with subjects= in Python, or "
            "--subject in the shell"
        )
    if "~" in rest.lstrip().removeprefix("~"):
        raise ValueError(f"the curves are the response, so give only what follows ~, {_EXAMPLE}")
    has_other_power = _POWER_SIGN.search(rest) is not None
    if (
        len(text) > _MAX_CHARACTERS
        or rest.count("*") > _MAX_PRODUCTS
        or n_small_powers > 1
        or has_other_power
    ):
        raise ValueError(
            f"the model is too large: the limits are {_MAX_CHARACTERS} characters, "
            f"{_MAX_PRODUCTS} products, and one power of up to {_MAX_POWER}"
        )


def _check_hyphens(text: str) -> None:
    """Refuse a name like body-mass, which the parser would silently take for body without mass."""
    unquoted = re.sub(f"{_BACKTICKED}|'[^']*'", " ", text)
    if match := _HYPHENATED.search(unquoted):
        name = match.group()
        raise ValueError(
            f"{quoted(name)} in the model could be a name or a subtraction; put a name between "
            f"backticks, as in `{name}`, or spaces around a minus sign"
        )


def _hide_marks(text: str) -> tuple[str, dict[str, str]]:
    """Return the text with placeholders for C(...) and slope(...), and what each one stands for.

    The parser takes a call for Python, in which a column could not be named `class`.
    """
    placeholders: dict[str, str] = {}

    def placeholder_for(match: re.Match[str]) -> str:
        if match["mark"] is None:  # a name between backticks, which may look like a mark
            return match.group()
        column = match["plain"] or f"`{match['backticked']}`"
        expression = f"{match['mark']}({column})"
        return placeholders.setdefault(expression, f"_marked_{len(placeholders)}")

    plain_text = re.sub(rf"{_BACKTICKED}|(?<![\w.]){_MARKED.pattern}", placeholder_for, text)
    return plain_text, {placeholder: expression for expression, placeholder in placeholders.items()}


def _restore_marks(text: str, hidden: Mapping[str, str]) -> str:
    return re.sub(r"_marked_\d+", lambda match: hidden.get(match.group(), ""), text)


def _expand_terms(text: str) -> list[list[str]]:
    """Return each term but the intercept as the expressions that it multiplies.

    So "a * C(b)" gives [["a"], ["C(b)"], ["a", "C(b)"]].
    """
    import formulaic
    from formulaic.errors import FormulaicError

    plain_text, hidden = _hide_marks(text)
    try:
        # To formulaic, a "factor" is whatever a term multiplies, be it categorical or numeric.
        terms = [list(term.factors) for term in formulaic.Formula(plain_text)]
    except (FormulaicError, SyntaxError, RecursionError) as error:
        cause = str(error).partition("\n")[0].rstrip(".")
        raise ValueError(
            f"the model {quoted(text)} is no formula {_EXAMPLE}: {cause}. Put a name with spaces "
            "or signs between backticks"
        ) from None
    if not terms or [factor.expr for factor in terms[0]] != [ONE_SAMPLE]:
        raise ValueError("the model always has a mean of its own; leave out the '0' or '- 1'")

    written_terms = []
    for term in terms[1:]:
        for factor in term:
            if factor.eval_method.name != "LOOKUP":  # anything but the name of a column
                raise ValueError(
                    f"the model cannot compute {quoted(_restore_marks(factor.expr, hidden))}, "
                    "since it is never run as code. It takes columns, C(column) and slope(column); "
                    "add any other as a column"
                )
        written_terms.append([hidden.get(factor.expr, factor.expr) for factor in term])
    return written_terms


def _check_margins(terms: dict[str, tuple[str, ...]]) -> None:
    """Refuse an interaction without its lower-order terms, whose meaning the coding would set."""
    in_model = {frozenset(columns) for columns in terms.values()}
    for name, columns in terms.items():
        if len(columns) < 2:
            continue
        for margin in combinations(columns, len(columns) - 1):
            if frozenset(margin) not in in_model:
                raise ValueError(
                    f"the model has {quoted(name)} without {quoted(':'.join(margin))}; write "
                    f"{quoted(name.replace(':', ' * '))}. Nested factors are not supported"
                )
