"""What `marc node` makes sure of before it opens a radio."""

from __future__ import annotations

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...errors import InputError
from .node_roles import Role


def check_combination(role: Role, options: Mapping[str, Any]) -> None:
    def given(*names: str) -> int:
        """Counts how many of these options the user gave."""
        return sum(options[name] not in (None, "", (), []) for name in names)

    is_destination, pattern = role.name == "destination", bool(options["pattern"])
    has_outlet, has_frequency, rate = given("out", "udp", "log", "record"), given("air", "frequency"), options["rate"]
    has_load, is_duplex = given("file", "udp") + pattern, role.has_feedback and role.is_a_sink
    has_work = has_outlet + given("file", "udp_in", "udp_out", "tun") + pattern
    problems = {
        "give one of --usrp ARGS, --soapy ARGS or --air PORT": given("usrp", "soapy", "air") != 1,
        "a radio needs --frequency, on which you must be licensed to transmit": not has_frequency,
        "--timing shared needs USRPs; with --soapy, a node follows source 1": (
            given("soapy") and options["timing"] == "shared" and role.transmits and not role.has_beacon
        ),
        "--listen is for the destination only": options["listen"] and not is_destination,
        "--tun is for a source or the destination of a scenario with feedback, such as adaptive": (
            given("tun") and not is_duplex
        ),
        "give this node something to do: --file, --out, --udp, --tun, --pattern or --log": is_duplex and not has_work,
        "a source needs either --file or --udp, or --pattern": role.is_a_source
        and not is_duplex
        and (has_load > 1 or not (has_load or (role.is_a_sink and given("out", "udp_out", "log")))),
        "the destination needs --out or --udp, or --log or --record": is_destination and not (has_outlet or is_duplex),
        "--file is for sources only, or with feedback for the destination too": (
            given("file") and not (role.is_a_source or is_duplex)
        ),
        "--pattern is for sources only, or with feedback for the destination too; a receiver recognises it": (
            pattern and not (role.is_a_source or is_duplex)
        ),
        "--out is for the destination only, or a source of two-way traffic or with feedback, and --files needs it": (
            not role.is_a_sink if given("out") else given("files")
        ),
        "--udp-in is for a destination with feedback; a source has --udp": given("udp_in")
        and not (is_destination and is_duplex),
        "--udp is not for a relay": given("udp") and not (role.is_a_source or is_destination),
        "--udp-out is for a source of two-way traffic or with feedback; the destination has --udp": (
            given("udp_out") and (is_destination or not role.is_a_sink)
        ),
        "--symbol-rate must be a quarter of --rate, except for a destination that only listens": (
            rate and options["symbol_rate"] not in (None, rate / 4) and role.transmits
        ),
        "--offset is for a destination that only listens; a transmitter listens on its --frequency": (
            given("offset") and role.transmits
        ),
    }
    for problem, found in problems.items():
        if found:
            raise InputError(problem)


def check_new_files(log: Path | None, record: Path | None) -> None:
    from ...output_files import check_new_file
    from ...radio.measuring.log_writing import check_new_log
    from ...radio.recordings.writing import recording_paths

    if log:
        check_new_log(log)
    for path in recording_paths("--record", record) if record else ():
        check_new_file("--record", path)


def idle_options(role: Role, options: Mapping[str, Any], has_reference: bool) -> dict[str, str]:
    """Gives the options that have no effect on this node, each with the reason."""
    idle = {} if has_reference else {"lock_seconds": "there is no reference to lock to"}
    if role.has_beacon:
        idle["timing"] = "a beacon gives this network its time"
    if not role.transmits:
        idle |= dict.fromkeys(["tx_gain", "tx_antenna", "duty_cycle"], "the destination does not transmit")
    if not (role.transmits or options["usrp"]):
        idle["timing"] = "the destination follows whatever slots come"
    if not (role.has_beacon or role.is_a_source):
        idle["listen"] = "this network's destination never transmits"
    if not (options["udp" if role.is_a_source else "udp_in"] or options["tun"]):
        idle["max_wait"] = "only a source with --udp has datagrams that wait, or a node with --udp-in or --tun"
    if role.is_a_source or not (options["file"] or options["pattern"]):
        idle["to"] = "only a destination that sends files chooses their receiver"
    if not options["tun"]:
        idle["no_key"] = "only --tun insists on a key"
    if role.is_a_relay:
        idle["key"] = "a relay forwards what it cannot read"
    if options["air"]:
        of_a_radio = "frequency", "gain", "tx_gain", "antenna", "tx_antenna", "lo_offset", "ppm", "clock"
        idle |= dict.fromkeys(of_a_radio, "--air has no radio to set")
    return idle


def rates_of_the_air(address: str, role: str, rate: float | None, symbol_rate: float | None) -> tuple[float, float]:
    """Asks a simulated air for a node's sample rate and symbol rate, and refuses options that say otherwise."""
    from ...radio.emulator.remote import RemoteAir
    from ...radio.waveforms.waveform import SAMPLES_PER_SYMBOL

    _, _, senders, destination = RemoteAir(address).radios()
    own, symbols = destination if role == "destination" else senders, senders / SAMPLES_PER_SYMBOL
    key = "sample_rate" if own == senders else "destination_rate"
    if rate is not None and not math.isclose(rate, own):
        raise InputError(
            f"--rate {rate:g} is not the simulated air's, {own:g}; leave it out, "
            f"or start `marc air` with --air-set {key}={rate:g}"
        )
    if symbol_rate is not None and not math.isclose(symbol_rate, symbols):
        raise InputError(f"--symbol-rate {symbol_rate:g} is not the simulated air's, {symbols:g}; leave it out")
    return own, symbols
