"""One line of `marc doctor`."""

from typing import Literal, NamedTuple


class Finding(NamedTuple):
    check: str
    status: Literal["ok", "note", "problem"]
    detail: str
    mend: str = ""
