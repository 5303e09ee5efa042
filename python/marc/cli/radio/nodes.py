"""`marc node`."""

import contextlib
import gc
from pathlib import Path
from typing import Annotated, Any, Literal

import typer
from typer import Argument, Option

from ...errors import RadioError
from .. import options as o
from ..output import keep_drivers_off_the_results, note, print_json
from . import device_options as r
from .node_checks import channels_of, check_combination, check_new_files, idle_options, rates_of_the_air, role_in
from .node_display import node_display
from .node_ending import Ending
from .received import report_deliveries, report_sent, report_totals

_OF_FRAMES = {"fades", "pilots", "refine_channel", "interleaver"}  # as the simulation of feedback has them


def node(
    context: typer.Context,
    role: Annotated[str, Argument(metavar="ROLE", help="Which node this is.")],
    usrp: Annotated[str | None, Option(metavar="ARGS", help="Use this USRP, such as serial=31A4B2C.")] = None,
    soapy: Annotated[str | None, Option(metavar="ARGS", help="Or, for the destination, such as driver=rtlsdr.")] = None,
    air: Annotated[str | None, Option(metavar="PORT", help="Or the simulated air of `marc air`.")] = None,
    channel: Annotated[
        str | None, Option(metavar="N[,N...]", help="The radio's channels: one for each antenna.")
    ] = None,
    listen: Annotated[
        bool, Option("--listen", help="A destination that sends no beacon, beside one that does.")
    ] = False,
    frequency: Annotated[float | None, r.hertz("The carrier, such as 915M; needed with a radio.")] = None,
    gain: Annotated[float, Option(metavar="DB", help="Receive gain.")] = 30,
    tx_gain: r.TxGain = 0,
    antenna: r.Antenna = "",
    tx_antenna: r.TxAntenna = "",
    rate: r.Rate = 1e6,
    symbol_rate: r.SymbolRate = None,
    lo_offset: r.LoOffset = None,
    offset: r.Offset = None,
    ppm: Annotated[float, Option(metavar="X", help="By how much the radio's oscillator is known to run fast.")] = 0,
    timing: Annotated[
        Literal["follow", "shared"],
        Option(help="With no beacon: slots from source 1, or from a shared clock, external if no --clock is given."),
    ] = "follow",
    clock: r.Clock = None,
    lock_seconds: r.LockSeconds = 20,
    delay: Annotated[
        int, Option(min=1, max=63, metavar="N", help="Cycles, or steps, by which a node works ahead.")
    ] = 4,
    duty_cycle: Annotated[float, Option(metavar="SHARE", help="The most of its time that it transmits.")] = 1,
    file: Annotated[list[Path] | None, Option(metavar="PATH", help="A file or a folder to send; may repeat.")] = None,
    to: Annotated[str, Option(metavar="ROLE", help="The source to which a destination sends its files.")] = "source1",
    pattern: r.Pattern = False,
    udp: Annotated[str, Option(metavar="[HOST:]PORT", help="Datagrams in, or out.", show_default=False)] = "",
    udp_out: Annotated[str, Option(metavar="[HOST:]PORT", help="A source's datagrams out.", show_default=False)] = "",
    udp_in: Annotated[str, Option(metavar="[HOST:]PORT", help="A destination's in.", show_default=False)] = "",
    tun: Annotated[str, Option(metavar="NAME", help="Carry IP through this interface.", show_default=False)] = "",
    address: Annotated[
        list[str] | None, Option(metavar="CIDR", help="For that, such as 10.0.0.1/24; may repeat.")
    ] = None,
    key: r.Key = None,
    no_key: Annotated[bool, Option("--no-key", help="Let --tun do without, where encryption is forbidden.")] = False,
    max_wait: Annotated[float | None, Option(metavar="S", help="Drop datagrams that wait longer; 1 if unset.")] = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Files that arrive are written here.")] = None,
    files: Annotated[int | None, Option(min=1, metavar="N", help="It stops once this many have arrived.")] = None,
    log: r.Log = None,
    record: Annotated[Path | None, Option(metavar="NAME", help="A new SigMF recording of the antenna.")] = None,
    progress: Annotated[bool, Option("--progress", help="Print the status every second, with --json too.")] = False,
    seconds: o.Seconds = None,
    scenario: Annotated[
        str | None, Option(metavar="NAME", help="`default` if unset; a destination then follows any air profile.")
    ] = None,
    overrides: o.Overrides = None,
    plugins: o.Plugins = None,
    as_json: o.Json = False,
) -> None:
    """Run one node (such as source1, relay, relay2 or destination) on a radio or the simulated air, until Ctrl-C."""
    from ...radio.formats.air_format import air_format
    from ...radio.formats.roles import spaced

    settings = o.scenario_of(scenario or "default", overrides)
    phy = air_format(settings)
    own = role_in(phy, role, listens_only=listen or bool(soapy))
    role, transmits, shares_time = own.name, own.transmits, timing == "shared" and bool(usrp) and not phy.has_beacon
    check_combination(own, context.params | {"rate": o.given(context, "rate") if air else rate})
    channels = channels_of(channel, own, o.assignments(overrides))
    check_new_files(log, record)
    idle = {} if transmits or usrp else {"timing": "the destination follows whatever slots come"}
    o.warn_of_ignored(context, idle | idle_options(own, context.params, has_reference=bool(clock) or shares_time))
    o.warn_of_link_keys(overrides)
    if settings.has_feedback:
        o.warn_of_unused(
            overrides, "bursts have fades, pilots and interleavers of their own", lambda key: key not in _OF_FRAMES
        )
    o.warn_of_idle_plugins(plugins, [settings])
    from ...blocks.base import Graph
    from ...blocks.radio.air import AirSink, AirSource
    from ...blocks.radio.destination import RadioDestination
    from ...blocks.radio.devices.device import Device
    from ...blocks.radio.interface import check_interface
    from ...blocks.radio.node_graph import add_node
    from ...blocks.radio.transmitters import RadioNode
    from ..plug_ins import describe_choices

    check_interface(phy, tun, address or (), bool(key), no_key)
    if air:
        rate, symbol_rate = rates_of_the_air(air, role, o.given(context, "rate"), symbol_rate)
    block: Any
    graph, kept = Graph(), dict[str, Any](log=log or "", record=record or "", antennas=len(channels))
    udp, udp_out = (udp, udp_out) if own.is_a_source else (udp_in, udp)
    kept["key"] = key if key and not role.startswith("relay") else ""
    if transmits:
        block = RadioNode(
            *(phy.settings, role, file or "", udp, out or "", udp_out, "follow" if phy.has_beacon else timing),
            *(delay, rate, 0, max_wait if udp or tun else None, pattern),
            duty_cycle=duty_cycle,
            tun=tun,
            address=address or (),
            no_key=no_key,
            to=to,
            **kept,
        )
    if role.startswith("relay"):
        note(f"{role}: runs {describe_choices(settings)}")
    if phy.has_beacon and (role == phy.names[phy.leader] or not transmits):
        note(f"{role}: {'transmits the beacon' if transmits else 'only listens; another node has to send the beacon'}")
    if air:
        source, sink = AirSource(air, role, rate, channels=channels), AirSink(air, role, rate) if transmits else None
        centre = ppm = 0.0
    else:
        keep_drivers_off_the_results()
        device = Device(
            usrp or soapy or "",
            frequency or 0,
            rate,
            driver="usrp" if usrp else "soapy",
            gain=gain,
            tx_gain=tx_gain if transmits else None,
            antenna=antenna,
            tx_antenna=tx_antenna if transmits else "",
            lo_offset=lo_offset,
            ppm=ppm,
            clock=clock or ("external" if shares_time else "internal"),
            timing="shared" if shares_time else "follow",
            lock_seconds=lock_seconds,
            symbol_rate=symbol_rate,
            waveform=phy.settings.waveform,
            channels=channels,
        )
        note(f"{role}: {device}")
        source, sink, centre = device.source, device.sink, device.offset
    if not transmits:
        expected, search = centre + (offset or 0), offset is None
        given = phy.settings if scenario or overrides else None
        block = RadioDestination(
            given, out or "", udp_out, rate, symbol_rate=symbol_rate, offset=expected, ppm=ppm, search=search, **kept
        )
    add_node(graph, block, source, sink, len(channels))
    block = block.inner if transmits else block
    block.always_measures = True
    block.instruments.frequency = frequency - centre if frequency and not air else None

    try:
        _run_node(
            graph, block, Ending(block, seconds, files, goes_on=bool(out or tun or udp or udp_out)), progress, as_json
        )
    except RadioError:
        _report(role, block, as_json, writes_files=out is not None)
        raise
    is_whole, outlet = _report(role, block, as_json, writes_files=out is not None), block.outlet
    if block.inlet and (sent := block.inlet.acknowledged) and not all(own.is_stored for own in sent.files):
        raise typer.Exit(1)
    has_had_company = block.node.station and block.node.station.peers.known  # with feedback, silence is no fault
    if (role == "destination" or out or udp_out) and not (any(outlet.queue.decoded) or has_had_company):
        note(f"marc: {spaced(role)} decoded no frame: {block.node.why_nothing_came()}")
        raise typer.Exit(1)
    if out is not None and not (udp_out or tun or file or any(outlet.deliveries) or any(outlet.queue.has_pattern)):
        note("marc: no file arrived")
        raise typer.Exit(1)
    raise typer.Exit(0 if (block.node.counts["files"] >= files if files else is_whole) else 1)


def _report(role: str, block: Any, as_json: bool, writes_files: bool) -> bool:
    """Prints a node's final report. It gives False if files were to be written, and not all of them are whole."""
    block.flush()
    for line in block.health.advice():
        note(line)
    if (outlet := block.outlet) and (block.instruments.has_log or any(outlet.queue.has_pattern)):
        report_totals(block.instruments.logbook.status.totals, as_json)
    if as_json:
        print_json({"node": role} | dict(block.node.counts))
    else:
        print(block.health.summary())
    if block.inlet and block.inlet.acknowledged:
        report_sent(block.inlet.acknowledged.files, as_json)
    return (
        report_deliveries(outlet.deliveries, as_json, outlet.queue.owes_a_file, outlet.queue.senders)
        if writes_files
        else True
    )


def _run_node(graph: Any, block: Any, ending: Ending, progress: bool, as_json: bool) -> None:
    gc.freeze()  # a full collection of all that is loaded by now would hold the samples up
    with node_display(block, progress, as_json) as update, contextlib.suppress(KeyboardInterrupt):

        def is_done() -> bool:
            update()
            return ending.has_come()

        graph.run(until=is_done)
