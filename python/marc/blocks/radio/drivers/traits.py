"""What is known of particular radios, and that their drivers do not tell. It goes by the names in an address."""

import re
from typing import Literal, NamedTuple

from gnuradio import gr

from ....errors import InputError

Driver = Literal["usrp", "soapy"]

_SILENT_ON_OVERFLOWS = "pluto", "lime"  # the second tells only through a call that gr-soapy does not make
_TELLING_OF_OVERFLOWS = "rtlsdr", "hackrf", "bladerf", "airspy", "uhd"
_LEAST_RATES = {"hackrf": 8e6}  # under that, its analogue filter lets neighbours alias into the band
_HALF_DUPLEX = ("hackrf",)
_FINDS_ONE_USRP = "type", "addr", "resource"  # with none of these keys, UHD asks the whole network for N210s


class Traits(NamedTuple):
    reports_overflows: bool
    has_a_reference: bool  # one that its user has asked for


OPENED: dict[str, Traits] = {}  # by the alias of the driver's source block, for the nodes behind it


def arguments_in(address: str) -> dict[str, str]:
    """Reads a radio's device arguments, and refuses an address with none, for which the driver would search."""
    pairs = (pair.partition("=") for pair in address.split(","))
    if not (arguments := {key.strip(): value.strip() for key, _, value in pairs if key.strip() and value.strip()}):
        raise InputError(
            f"the radio's address is needed{f', not {address!r}' if address else ''}: its device arguments, such as "
            "type=b200,serial=31A4B2C or driver=rtlsdr. Without them the driver would search the network"
        )
    return arguments


def advice_on(driver: Driver, address: str) -> str:
    """Says what to add to an address with which the driver would broadcast on the network, or else nothing."""
    keys = arguments_in(address)
    if driver == "soapy":
        return "Add the radio's driver, as in driver=rtlsdr, or every SoapySDR module seeks it." * (
            "driver" not in keys
        )
    is_exact = any(word in key for key in keys for word in _FINDS_ONE_USRP)
    return f"UHD broadcasts on the network to find {address}; type=b200,{address} or addr=... would not." * (
        not is_exact
    )


def reports_overflows(driver: Driver, address: str, has_a_clock: bool = False) -> bool:
    """Tells whether a radio's source block reports lost samples. Before 3.10.5, the Soapy one only prints sO."""
    if _is(address, _SILENT_ON_OVERFLOWS):
        return False
    is_recent = int(re.findall(r"\d+", gr.version())[2]) >= 5
    return (driver == "usrp" or is_recent) and (has_a_clock or _is(address, _TELLING_OF_OVERFLOWS))


def least_rate(address: str) -> float:
    return max((rate for name, rate in _LEAST_RATES.items() if _is(address, (name,))), default=0)


def check_duplex(address: str) -> None:
    if _is(address, _HALF_DUPLEX):
        raise InputError(
            "this radio is half duplex and has no timed bursts, so it cannot keep to a slot; it may receive"
        )


def _is(address: str, names: tuple[str, ...]) -> bool:
    values = (value.lower() for key, value in arguments_in(address).items() if key.endswith(("driver", "model")))
    return any(value.startswith(names) for value in values)
