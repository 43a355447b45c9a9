"""Judge whether the user's name for a column or a level tells a reader anything."""

import re
from collections.abc import Mapping

from mixproj_core.study.names import label_key

_SAYS_NOTHING_ALONE = re.compile(r"[\W\d_]*|.|yes|no|true|false|on|off|low|high")
_NAMES_NO_FACTOR = re.compile(r"(column|row|part)\d+|(source)?file|array|struct|groups?|label")


def says_nothing_alone(level: object) -> bool:
    return bool(_SAYS_NOTHING_ALONE.fullmatch(label_key(level)))


def factor_of_groups(columns: Mapping[str, str]) -> str | None:
    """Return the one column that gave the groups, unless its name is a mere stand-in."""
    names = [name for name, use in columns.items() if use == "groups"]
    if len(names) != 1 or _NAMES_NO_FACTOR.fullmatch(label_key(names[0])):
        return None
    return names[0]
