"""What the parts of the demonstration's window show, and the names and colours that they share."""

from pathlib import Path
from typing import NamedTuple, Protocol

from ...arrays import Array, Reals
from ...schemes.scheme import Scheme
from .air_time import AirTime

FIXED, ALONE, ON_DEMAND = range(3)  # the links that a display compares, in the order of its inputs


class Column(NamedTuple):
    """It stands for one of the links that are compared."""

    link: int  # its number among the display's
    title: str
    colour: str
    with_relay: bool = True
    on_demand: bool = False


_COLUMNS = (
    Column(ALONE, "No relay", "#D55E00", with_relay=False),
    Column(FIXED, "Fixed relay", "#0072B2"),
    Column(ON_DEMAND, "Relay on demand", "#00845F", on_demand=True),
)


class Sender(Protocol):
    def set_picture(self, source: int, path: str | Path) -> None: ...


class Shown(Protocol):
    """It is what the window needs of a `PictureDisplay`."""

    scheme: Scheme
    blocked: int
    links: range

    @property
    def sender(self) -> Sender | None: ...

    def picture(self, source: int, with_relay: bool, on_demand: bool) -> Array: ...

    def spoilt_share(self, source: int, with_relay: bool, on_demand: bool) -> float: ...

    def history(self) -> tuple[Reals, Reals]: ...

    def goodputs(self) -> Reals: ...

    def air_time(self, link: int) -> AirTime: ...


def columns_of(shown: Shown) -> list[Column]:
    return [column for column in _COLUMNS if column.link in shown.links]
