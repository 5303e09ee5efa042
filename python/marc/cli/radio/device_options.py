"""Options of the commands that open a radio."""

import math
from pathlib import Path
from typing import Annotated, Any, Literal

import typer
from typer import Option

from ...config.typed_text import parse_hertz
from ...errors import InputError


def hertz(help: str, least: float = 1, most: float = math.inf) -> Any:
    """Makes an option that takes `2.45G` and `915 MHz` as well as plain numbers."""

    def parse(text: str) -> float:
        try:
            number = parse_hertz(str(text))
        except InputError as error:
            raise typer.BadParameter(f"{text}: {error}, such as 915e6, 915M or 915 MHz") from None
        if not least <= number <= most:
            raise typer.BadParameter(f"{text} is not allowed; allowed: {least:g} to {most:g}")
        return number

    return Option(metavar="HZ", help=help, parser=parse)


Rate = Annotated[float, hertz("Samples a second; four a symbol, unless --symbol-rate is given.", 1e3, 1e9)]
SymbolRate = Annotated[float | None, hertz("A quarter of the senders' --rate. A destination may then have any rate.")]
LoOffset = Annotated[
    float | None,
    hertz("Put the oscillator's leak this far from the carrier; if unset, the rate or the symbol rate.", -math.inf),
]
Offset = Annotated[float | None, hertz("The signal is this far from the centre; skips the search.", -math.inf)]
TxGain = Annotated[float, Option(metavar="DB", help="Transmit gain.")]
Antenna = Annotated[str, Option(metavar="NAME", help="The receiver's port, such as RX2.", show_default=False)]
TxAntenna = Annotated[str, Option(metavar="NAME", help="The transmitter's port.", show_default=False)]
Clock = Annotated[Literal["external", "gpsdo"] | None, Option(help="Lock to this reference.")]
LockSeconds = Annotated[float, Option(min=0, max=1e6, metavar="S", help="How long to wait for that lock.")]
Pattern = Annotated[bool, Option("--pattern", help="Send known payloads, so that receivers count bit errors.")]
Log = Annotated[Path | None, Option(metavar="FILE.csv", help="A new file, for each cycle's SNRs and errors.")]
Key = Annotated[Path | None, Option(metavar="FILE", help="Encrypt and authenticate with this file of `marc key`.")]
