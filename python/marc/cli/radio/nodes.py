"""`marc node`."""

from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Argument, Option

from .. import options as o
from . import device_options as r
from .node_checks import check_combination, check_new_files, idle_options
from .node_roles import channels_of, options_by_role, roles_in

_OF_FRAMES = {"fades", "pilots", "refine_channel", "interleaver"}  # as the simulation of feedback has them


def node(
    context: typer.Context,
    role: Annotated[
        str, Argument(metavar="ROLE[,ROLE...]", help="Which node this is, or which nodes share this radio.")
    ],
    usrp: Annotated[str | None, Option(metavar="ARGS", help="Use this USRP, as in type=b200,serial=31A4B2C.")] = None,
    soapy: Annotated[
        str | None, Option(metavar="ARGS", help="Or this radio, as in driver=plutosdr or driver=rtlsdr.")
    ] = None,
    air: Annotated[str | None, Option(metavar="PORT", help="Or the simulated air of `marc air`.")] = None,
    channel: Annotated[
        str | None, Option(metavar="N[,N...]", help="The radio's channels: one for each role, or a role's antennas.")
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
        int | None, Option(min=1, max=63, metavar="N", help="Cycles, or steps, by which it works ahead; 4 as a rule.")
    ] = None,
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
    """Run nodes (such as source1, relay, relay2 or destination) on a radio or the simulated air, until Ctrl-C."""
    from ...radio.formats.air_format import air_format

    phy = air_format(o.scenario_of(scenario or "default", overrides))
    # Most SoapySDR radios only receive, so such a destination transmits only if it is given a gain for that.
    roles = roles_in(phy, role, listens_only=listen or bool(soapy and o.given(context, "tx_gain") is None))
    options = dict(context.params) | {"rate": o.given(context, "rate") if air else rate}
    options |= {"log": log, "record": record, "out": out}
    by_role = options_by_role(roles, options)
    for own, own_options in zip(roles, by_role, strict=True):
        check_combination(own, own_options)
        check_new_files(own_options["log"], own_options["record"])
    channels = channels_of(channel, roles, o.assignments(overrides))
    shares_time = timing == "shared" and bool(usrp) and not phy.has_beacon
    first, *others = (idle_options(*own, bool(clock) or shares_time) for own in zip(roles, by_role, strict=True))
    idle = {name: reason for name, reason in first.items() if all(name in own for own in others)}
    if air and others:
        idle["channel"], channels = "--air gives each role a radio of its own", channels_of(None, roles, {})
    o.warn_of_ignored(context, idle)
    o.warn_of_link_keys(overrides)
    if phy.settings.has_feedback:
        o.warn_of_unused(
            overrides, "bursts have fades, pilots and interleavers of their own", lambda key: key not in _OF_FRAMES
        )
    o.warn_of_idle_plugins(plugins, [phy.settings])
    from .node_building import Part, build_graph
    from .node_running import run_nodes

    parts = list(map(Part, roles, by_role, channels))
    graph, blocks = build_graph(phy, parts, shares_time)
    raise typer.Exit(run_nodes(graph, blocks, by_role))
