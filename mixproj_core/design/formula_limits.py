"""Refuse a formula that `anova` cannot fit as it is written, before it is expanded."""

import math
import re

from mixproj_core._common.advice import Message, all_of, suggest
from mixproj_core._common.wording import quoted
from mixproj_core.study.anova_hint import PLAIN_NAME
from mixproj_core.study.structure import role_by_name, role_keyword

EXAMPLE = "such as 'arm * visit'"
BACKTICKED = "`[^`]*`"

_MAX_CHARACTERS = 500
_MAX_POWER = 4
_MAX_PRODUCTS_TO_EXPAND = 5000  # before those that repeat are merged

_POWER_SIGN = re.compile(r"\*\*|\^")
_SMALL_POWER = re.compile(rf"(?:{_POWER_SIGN.pattern})\s*([1-{_MAX_POWER}])(?![\w.])")
_NAME = rf"(?:{BACKTICKED}|{PLAIN_NAME})"
_POWER_OF_A_COLUMN = re.compile(
    rf"(?:(?P<bare>{_NAME})|(?<![\w.])\(\s*(?P<bracketed>{_NAME})\s*\)|\w+\((?P<marked>{_NAME})\))"
    rf"\s*(?:{_POWER_SIGN.pattern})\s*[2-9]"
)
_HYPHENATED = re.compile(r"[\w.]+(?:-[\w.]+)+")
# As lme4 writes them, (1 | cage/mouse), or as R's aov does, Error(cage/mouse).
_RANDOM_EFFECT = re.compile(r"\+?\s*(?:\([^()|]*\|+(?P<lme4>[^()]*)\)|Error\((?P<aov>[^()]*)\))")


def check_text(text: object) -> None:
    """Raise `ValueError` for random effects, a response, a square, or a model that is too large."""
    if not isinstance(text, str) or not text.strip():
        raise ValueError(f"the model must be a formula {EXAMPLE}, not {quoted(text)}")
    if len(text) > _MAX_CHARACTERS:
        raise ValueError(f"the model is too large: the limit is {_MAX_CHARACTERS} characters")
    unquoted = re.sub(BACKTICKED, "name", text)
    if "|" in unquoted or _RANDOM_EFFECT.search(unquoted):
        raise ValueError(_instead_of_random_effects(text))
    if "~" in unquoted.lstrip().removeprefix("~"):
        raise ValueError(f"the curves are the response, so give only what follows ~, {EXAMPLE}")
    if _POWER_OF_A_COLUMN.search(unquoted) and (power := _POWER_OF_A_COLUMN.search(text)):
        name = power["bare"] or power["bracketed"] or power["marked"]
        raise ValueError(no_squares(name.strip("`")))
    _check_size(unquoted)
    _check_hyphens(text)


def no_squares(column: str) -> str:
    """Return the refusal of a column times itself, which a formula takes for the column alone."""
    return (
        f"the model cannot square {quoted(column)}: in a formula, a column times itself is that "
        "column. For a relation that bends, add a column of its squares, and name both"
    )


def model_to_write(model: str) -> Message:
    """Suggest a model, in words that suit both the shell and Python."""
    return Message(f"write {model!r}", suggest(model=model))


def model_with_roles(model: str, columns: list[str]) -> Message:
    """Suggest a model, and for these columns the roles that their names hint at."""
    columns_of_role: dict[str, list[str]] = {}
    for column in dict.fromkeys(columns):
        columns_of_role.setdefault(role_by_name(column), []).append(column)
    flags = suggest(**columns_of_role)
    keywords = " and ".join(role_keyword(role, *each) for role, each in columns_of_role.items())
    write = model_to_write(model)
    return all_of(f"{write}, with {flags} in the shell, or {keywords} in Python", write, flags)


def _instead_of_random_effects(text: str) -> str:
    columns = []
    for effect in _RANDOM_EFFECT.finditer(text):
        names = [name.strip("`") for name in re.findall(_NAME, effect["lme4"] or effect["aov"])]
        columns += names if effect["lme4"] else names[:1]  # aov lists the factors within it too
    fixed = _RANDOM_EFFECT.sub("", text.rpartition("~")[2]).strip(" +") or "1"
    in_general = (
        "--subject takes whom a curve belongs to, --cluster what holds several subjects, and "
        "--item what they all met"
    )
    if not columns or "|" in fixed:
        return f"the model takes no random effects; {in_general}. Python has subjects= and so on"
    cure = model_with_roles(fixed, columns)
    return Message(f"the model takes no random effects; {cure}. In general, {in_general}", cure)


def _check_size(unquoted: str) -> None:
    rest, n_small_powers = _SMALL_POWER.subn("", unquoted)
    if n_small_powers > 1 or _POWER_SIGN.search(rest):
        raise ValueError(f"the model is too large: the limit is one power, of up to {_MAX_POWER}")
    if _most_products(unquoted) > _MAX_PRODUCTS_TO_EXPAND:
        raise ValueError("the model is too large: its products would make thousands of terms")


def _most_products(unquoted: str) -> int:
    """Return a bound on how many terms the formula expands to, without expanding it.

    >>> _most_products("(a + b):(c + d) + e")
    9
    """
    # Each name becomes its number of terms, and then so does each bracket, from the inside out.
    sizes = _SMALL_POWER.sub(lambda power: "^" * int(power[1]), unquoted)
    sizes = re.sub(r"[^\s()+\-*:/^]+", "1", sizes.replace("%in%", ":"))
    n_replaced = 1
    while n_replaced:
        sizes, n_replaced = re.subn(r"\(([^()]*)\)", lambda inner: f" {_size_of(inner[1])}", sizes)
    return _size_of(sizes)


def _size_of(flat: str) -> int:
    """Bound the terms of a formula of sizes without brackets, in which 3^^ is a square."""
    total = 0
    for product in re.split(r"[+-]", flat):
        operands = re.findall(r"(\d+)\s*(\^*)", product)
        total += math.prod((int(size) + 1) ** max(len(power), 1) for size, power in operands) - 1
    return min(total, _MAX_PRODUCTS_TO_EXPAND + 1)


def _check_hyphens(text: str) -> None:
    """Refuse a name like body-mass, which the parser would silently take for body without mass."""
    unquoted = re.sub(f"{BACKTICKED}|'[^']*'", " ", text)
    if match := _HYPHENATED.search(unquoted):
        name = match.group()
        raise ValueError(
            f"{quoted(name)} in the model could be a name or a subtraction; put a name between "
            f"backticks, as in `{name}`, or spaces around a minus sign"
        )
