"""`marc doctor`."""

import itertools
from collections.abc import Iterable
from typing import Annotated

import typer
from typer import Option

from ...errors import InputError
from .. import options as o
from ..output import keep_drivers_off_the_results, print_json
from ..radio import device_options as r
from .finding import Finding

_OF_A_RADIO = (
    *("frequency", "rate", "symbol_rate", "gain", "antenna", "lo_offset", "clock", "lock_seconds"),
    *("transmit", "seconds", "scenario", "overrides"),
)


def doctor(
    context: typer.Context,
    usrp: Annotated[
        str | None, Option(metavar="ARGS", help="Also try this USRP, as in type=b200,serial=31A4B2C.")
    ] = None,
    soapy: Annotated[str | None, Option(metavar="ARGS", help="Or this radio, as in driver=rtlsdr.")] = None,
    frequency: Annotated[float | None, r.hertz("Where to listen; near 915 MHz unless it transmits.")] = None,
    rate: r.Rate = 1e6,
    symbol_rate: r.SymbolRate = None,
    gain: Annotated[float | None, Option(metavar="DB", help="Receive gain; 30, or the nearest that it has.")] = None,
    antenna: r.Antenna = "",
    lo_offset: r.LoOffset = None,
    clock: r.Clock = None,
    lock_seconds: r.LockSeconds = 20,
    transmit: Annotated[bool, Option("--transmit", help="Send idle frames too. It needs --frequency.")] = False,
    tx_gain: r.TxGain = 0,
    tx_antenna: r.TxAntenna = "",
    seconds: Annotated[float, Option(min=0.5, max=3600, metavar="S", help="How long each trial runs.")] = 3,
    scenario: o.ScenarioOption = "default",
    overrides: o.Overrides = None,
    plugins: o.Plugins = None,
    radios: Annotated[bool, Option("--radios", help="Also look for USRPs, which broadcasts on the network.")] = False,
    as_json: o.Json = False,
) -> None:
    """Check the installation, and one radio if you name it. Say how to mend what is wrong."""
    from .drivers import find_radios, usual_needs
    from .installation import run_checks

    if usrp is not None and soapy is not None:
        raise InputError("give either --usrp ARGS or --soapy ARGS")
    address = soapy if usrp is None else usrp
    if transmit and (address is None or frequency is None or symbol_rate is not None):
        raise InputError("--transmit needs a radio and a --frequency that you may use, and takes no --symbol-rate")
    idle = {} if transmit else dict.fromkeys(["tx_gain", "tx_antenna"], "only --transmit uses it")
    idle |= {} if clock else {"lock_seconds": "no --clock is given"}
    o.warn_of_ignored(context, idle | dict.fromkeys(_OF_A_RADIO * (address is None), "no radio is named"))

    findings: Iterable[Finding]
    if address is None:
        findings = usual_needs()
    else:
        from .bench import check_radio

        keep_drivers_off_the_results()
        given = {"frequency": frequency, "gain": gain, "symbol_rate": symbol_rate, "clock": clock}
        settings = {"sample_rate": rate, "antenna": antenna, "lo_offset": lo_offset, "lock_seconds": lock_seconds}
        settings |= {name: value for name, value in given.items() if value is not None}
        settings |= {"tx_gain": tx_gain, "tx_antenna": tx_antenna} if transmit else {}
        link = o.scenario_of(scenario, overrides)
        findings = check_radio("soapy" if usrp is None else "usrp", address, link, seconds, settings)
    problems = 0
    for finding in itertools.chain(run_checks(), [find_radios()] if radios else [], findings):
        problems += finding.status == "problem"
        _show(finding, as_json)
    raise typer.Exit(int(problems > 0))


def _show(finding: Finding, as_json: bool) -> None:
    if as_json:
        print_json(finding._asdict())
        return
    print(f"{finding.status:8}{finding.check:14}{finding.detail}", flush=True)
    if finding.mend:
        print(f"{'':22}mend: {finding.mend}")
