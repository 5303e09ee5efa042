"""`marc node` and `marc air`."""

import contextlib
import threading
import time
from pathlib import Path
from typing import Annotated, Any, Literal

import typer
from typer import Argument, Option

from ..errors import InputError
from . import options as o
from .files import AirOverrides, report_deliveries, warn_of_link_keys
from .output import note, print_json, status_line

Seconds = Annotated[float | None, Option(min=0, max=1e9, metavar="S", help="Stop after this long.")]


def node(
    context: typer.Context,
    role: Annotated[Literal["source1", "source2", "relay", "destination"], Argument(metavar="ROLE")],
    usrp: Annotated[str | None, Option(metavar="ARGS", help="Use this USRP, such as serial=31A4B2C.")] = None,
    soapy: Annotated[str | None, Option(metavar="ARGS", help="Or, for the destination, such as driver=rtlsdr.")] = None,
    air: Annotated[str | None, Option(metavar="PORT", help="Or the simulated air of `marc air`.")] = None,
    frequency: Annotated[float | None, Option(min=1, metavar="HZ", help="The carrier; needed with a radio.")] = None,
    gain: Annotated[float, Option(metavar="DB", help="Receive gain.")] = 30,
    tx_gain: Annotated[float, Option(metavar="DB", help="Transmit gain.")] = 0,
    rate: Annotated[float, Option(min=1e3, max=1e9, metavar="HZ", help="Samples a second, four a symbol.")] = 1e6,
    lo_offset: Annotated[float | None, Option(metavar="HZ", help="The rate, or a quarter of it with --soapy.")] = None,
    timing: Annotated[
        Literal["follow", "shared"], Option(help="Slots from source 1, or from a shared clock.")
    ] = "follow",
    clock: Annotated[Literal["external", "gpsdo"], Option(help="Where a shared clock comes from.")] = "external",
    delay: Annotated[int, Option(min=1, max=63, metavar="N", help="Cycles by which a node works ahead.")] = 4,
    file: Annotated[Path | None, Option(metavar="PATH", help="A source sends this, over and over.")] = None,
    udp: Annotated[str, Option(metavar="[HOST:]PORT", help="Datagrams in, or out.", show_default=False)] = "",
    out: Annotated[Path | None, Option(metavar="DIR", help="The destination writes files here.")] = None,
    files: Annotated[int | None, Option(min=1, metavar="N", help="It stops once this many have arrived.")] = None,
    seconds: Seconds = None,
    scenario: o.ScenarioOption = "default",
    overrides: o.Overrides = None,
    plugins: o.Plugins = None,
    as_json: o.Json = False,
) -> None:
    """Run one node (source1, source2, relay or destination) on a radio or on the simulated air, until Ctrl-C."""
    _check_node_options(role, usrp, soapy, air, frequency, file, udp, out, files)
    o.warn_of_ignored(context, _idle_options(role, air, timing))
    warn_of_link_keys(overrides)
    from ..blocks.base import Graph
    from ..blocks.radio import devices
    from ..blocks.radio.air import AirSink, AirSource
    from ..blocks.radio.node_graph import add_node
    from ..blocks.radio.nodes import RadioDestination, RadioRelay, RadioSource

    settings, transmits = o.scenario_of(scenario, overrides), role != "destination"
    block: Any
    if role == "destination":
        block = RadioDestination(settings, out or "", udp, rate)
    elif role == "relay":
        block = RadioRelay(settings, timing, delay, rate)
    else:
        block = RadioSource(settings, int(role[-1]), file or "", udp, timing, delay, rate)

    graph, usual_offset = Graph(), rate / 4 if soapy else rate
    tuning = devices.Tuning(frequency or 0, rate, usual_offset if lo_offset is None else lo_offset, gain, tx_gain)
    if air is not None:
        add_node(graph, block, [AirSource(air, role, rate)], AirSink(air, role, rate) if transmits else None)
    elif soapy is not None:
        add_node(graph, block, devices.open_soapy(soapy, tuning))
    else:
        source, sink = devices.open_usrp(usrp or "", tuning, clock if timing == "shared" else "internal", transmits)
        add_node(graph, block, [source], sink)

    _run_node(graph, block, seconds, files)
    if not transmits:
        block.flush()
    if as_json:
        print_json({"node": role} | dict(block.node.counts))
    else:
        print(block.health.summary())
    if out is not None:
        whole = report_deliveries(block.deliveries, as_json)
        raise typer.Exit(0 if (block.node.counts["files"] >= files if files else whole) else 1)


def _check_node_options(role: str, *options: object) -> None:
    usrp, soapy, air, frequency, file, udp, out, files = (option not in (None, "") for option in options)
    is_source, is_destination = role.startswith("source"), role == "destination"
    problems = {
        "give one of --usrp ARGS, --soapy ARGS or --air PORT": usrp + soapy + air != 1,
        "a radio needs --frequency, on which you must be licensed to transmit": not air and not frequency,
        "--soapy is for the destination only: transmitters need a USRP's timed bursts": soapy and not is_destination,
        "a source needs either --file or --udp": is_source and file == udp,
        "the destination needs --out or --udp": is_destination and not (out or udp),
        "--file is for sources only": file and not is_source,
        "--out is for the destination only, and --files needs it": (out and not is_destination) or (files and not out),
        "--udp is not for the relay": udp and role == "relay",
    }
    for problem, found in problems.items():
        if found:
            raise InputError(problem)


def _idle_options(role: str, air: str | None, timing: str) -> dict[str, str]:
    idle = {} if timing == "shared" else {"clock": "only --timing shared uses it"}
    if role == "destination":
        idle |= dict.fromkeys(["tx_gain", "delay"], "the destination does not transmit")
    if air is not None:
        idle |= dict.fromkeys(["frequency", "gain", "tx_gain", "lo_offset", "clock"], "--air has no radio to set")
    return idle


def _run_node(graph: Any, block: Any, seconds: float | None, files: int | None) -> None:
    started = advised = time.monotonic()
    with status_line() as show, contextlib.suppress(KeyboardInterrupt):

        def is_done() -> bool:
            nonlocal advised
            if time.monotonic() - advised > 2:
                advised = time.monotonic()
                for line in block.health.advice():
                    show("")
                    note(line)
            show(block.health.summary())
            has_files = files is not None and block.node.counts["files"] >= files
            return has_files or (seconds is not None and time.monotonic() - started > seconds)

        graph.run(until=is_done)


def air(
    port: Annotated[int, Option(min=0, max=65534, metavar="N", help="On loopback; 0 picks a free one.")] = 52000,
    ebn0: o.Ebn0 = "20",
    speed: Annotated[float, Option(min=0, max=1e6, metavar="X", help="Times real time; 0 for no limit.")] = 1,
    seconds: Seconds = None,
    air_overrides: AirOverrides = None,
    scenario: o.ScenarioOption = "default",
    overrides: o.Overrides = None,
    plugins: o.Plugins = None,
    seed: o.Seed = 0,
    as_json: o.Json = False,
) -> None:
    """Serve the simulated air to `marc node --air` processes, until Ctrl-C."""
    from ..radio.emulator.service import AirServer, simulated_air
    from ..radio.emulator.settings import AirSettings
    from ..schemes.scenario import LINK_KEYS

    changes = dict(AirSettings.read(o.assignments(air_overrides, "--air-set")))
    channel_keys = {*LINK_KEYS, "fading", "fading_blocks", "scheme", "modulation", "code"}  # the last ones set Es/N0
    o.warn_of_unused(overrides, "it is a setting of the nodes, not of the air", channel_keys.__contains__)
    shared = simulated_air(o.scenario_of(scenario, overrides), o.one_level("--ebn0", ebn0), seed, speed, **changes)
    with AirServer(shared, port) as server, contextlib.suppress(KeyboardInterrupt):
        port = server.server_address[1]
        if as_json:
            print_json({"port": port})
        else:
            print(f"The simulated air is ready; start nodes with --air {port}", flush=True)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        threading.Event().wait(seconds)
