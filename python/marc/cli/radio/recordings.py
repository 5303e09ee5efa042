"""`marc record` and `decode`."""

from __future__ import annotations

import contextlib
import errno
import signal
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from ...errors import InputError
from .. import options as o
from ..output import note, print_json, status_line
from .device_options import Key, Log, Offset, Pattern, hertz
from .received import report_deliveries, report_totals


def record(
    context: typer.Context,
    name: Annotated[Path, Option("--output", "-o", metavar="NAME", help="Writes NAME.sigmf-data and -meta.")],
    files: Annotated[list[Path] | None, Argument(metavar="[FILE]...", help="One for each source.")] = None,
    pattern: Pattern = False,
    cycles: Annotated[int, Option(min=1, max=10_000_000, metavar="N", help="Of the pattern.")] = 100,
    ebn0: o.Ebn0 = "25",
    passes: Annotated[int, Option(min=1, max=100_000, metavar="N", help="The file, then passes of repairs.")] = 2,
    impaired: Annotated[bool, Option("--impaired", help="Add the oscillator errors and flaws of real radios.")] = False,
    air_overrides: o.AirOverrides = None,
    scenario: o.ScenarioOption = "default",
    overrides: o.Overrides = None,
    plugins: o.Plugins = None,
    seed: o.Seed = 0,
    as_json: o.Json = False,
) -> None:
    """Record what the destination's antenna receives of the sources' files, or of a pattern, on the simulated air."""
    from ...radio.emulator.settings import IDEAL_RADIOS, air_settings
    from ...radio.formats.air_format import air_format
    from ...radio.recordings import recorder

    idle = {"passes": "--pattern sends no file"} if pattern else {"cycles": "the files decide the length"}
    phy, level = air_format(o.scenario_of(scenario, overrides)), o.one_level("--ebn0", ebn0)
    if phy.settings.has_feedback and not pattern:
        idle["passes"] = "with feedback, a file is sent until it is stored"
    o.warn_of_ignored(context, idle)
    if len(paths := files or []) != (0 if pattern else phy.scheme.sources):
        raise InputError(f"give either a file for each of the {phy.scheme.sources} sources, or --pattern")
    o.warn_of_idle_plugins(plugins, [phy.settings])
    air = air_settings(o.assignments(air_overrides, "--air-set"), phy.settings, {} if impaired else IDEAL_RADIOS)
    traffic = recorder.pattern(cycles, phy, air) if pattern else recorder.files(paths, passes, phy, air)
    with status_line() as show:
        path, seconds = recorder.record(traffic, name, phy, air, level, seed, lambda s: show(f"{s:.0f} s"))
    if as_json:
        print_json({"recording": str(path), "air_seconds": seconds, "format": phy.version, "profile": phy.profile})
    else:
        print(f"{path}: {seconds:.2f} s, {phy.name}")


def decode(
    recording: Annotated[
        list[Path],
        Argument(metavar="RECORDING...", help="SigMF, WAV, Gqrx or raw IQ, or its consecutive parts; - for a pipe."),
    ],
    out: Annotated[Path | None, Option(metavar="DIR", help="Write the files here.")] = None,
    udp: Annotated[str, Option(metavar="[HOST:]PORT", help="Send the datagrams here.", show_default=False)] = "",
    log: Log = None,
    key: Key = None,
    sample_format: Annotated[
        str | None, Option("--format", metavar="TYPE", help="Of raw IQ: cf32, ci32, ci16, ci8 or cu8.")
    ] = None,
    rate: Annotated[float | None, hertz("The sample rate of raw IQ.")] = None,
    symbol_rate: Annotated[
        float | None, hertz("A quarter of the senders' rate; 250k if it does not say.", 1, 1e9)
    ] = None,
    offset: Offset = None,
    bursts: Annotated[bool, Option("--bursts", help="Print each burst's timing, offset, gain and noise.")] = False,
    scenario: Annotated[str | None, Option(metavar="NAME", help="Needed if the bursts do not tell it.")] = None,
    overrides: o.Overrides = None,
    plugins: o.Plugins = None,
    as_json: o.Json = False,
) -> None:
    """Decode a recording into files, or measure it into a log."""
    from ...radio.formats.roles import MOST_OF_A_KIND
    from ...radio.recordings.playback import RecordingDecoder
    from ...radio.recordings.reading import open_parts
    from ...radio.transport.keys import read_key
    from ...radio.transport.receive_queue import prepare_out
    from ...radio.transport.sockets import UdpOutput
    from ...radio.waveforms.waveform import SYMBOL_RATE

    if out is None and log is None and not udp:
        raise InputError("give --out DIR for the files, --udp PORT for the datagrams, or --log FILE.csv")
    parts = open_parts(recording, sample_format, rate)
    source, name, outlet = parts[0], ", ".join(map(str, recording)), UdpOutput(udp) if udp else None
    settings = _scenario_of_recording(source.hints, scenario, overrides)
    o.warn_of_idle_plugins(plugins, [settings] if settings else [])
    o.warn_of_link_keys(overrides)
    symbol_rate = symbol_rate or source.hints.symbol_rate or SYMBOL_RATE
    decoder = RecordingDecoder(
        parts, settings, out, symbol_rate, offset, log, outlet.send if outlet else None, read_key(key) if key else None
    )
    if out:
        prepare_out(out, MOST_OF_A_KIND)
    try:
        with status_line() as show, _interrupt_ends_input(any(part.size is None for part in parts)) as stop:
            said: set[str] = set()
            for reports in decoder.run(stop):
                for subject, remark in decoder.remarks().items():
                    if subject not in said:
                        said.add(subject)
                        show("")
                        note(f"marc: {name}: {remark}")
                for report in reports if bursts else ():
                    show("")
                    print_json(report._asdict()) if as_json else print(report)
                show(decoder.progress())
    finally:
        deliveries = decoder.finish()
    if problem := decoder.problem():
        note(f"marc: {name}: {problem}")
    if outlet and outlet.unsent:
        raise OSError(errno.EIO, f"{outlet.unsent} {outlet.problem}")
    report_totals(decoder.totals, as_json)
    if out is None or not any(deliveries):
        is_of_use = out is None or outlet is not None or any(decoder.has_pattern)
        if decoder.has_decoded and not is_of_use:
            note(f"marc: {name}: it holds no file")
        raise typer.Exit(0 if decoder.has_decoded and is_of_use else 1)
    raise typer.Exit(0 if report_deliveries(deliveries, as_json, decoder.owes_a_file) else 1)


def _scenario_of_recording(noted: Any, name: str | None, overrides: list[str] | None) -> Any:
    """Gives the scenario that the user names or a node's recording has noted, or None if the bursts are to tell."""
    from ...radio.formats.profiles import PROFILE_SCENARIOS
    from ...schemes.loading import load_scenario, scenario_from

    if noted.scenario and not name:
        return load_scenario(scenario_from(noted.scenario), **o.assignments(overrides))
    return (
        o.scenario_of(name or PROFILE_SCENARIOS.get(noted.profile, "default"), overrides) if name or overrides else None
    )


@contextlib.contextmanager
def _interrupt_ends_input(is_a_pipe: bool) -> Iterator[threading.Event]:
    """Makes Ctrl-C end a pipe from a radio, so that what has come is still decoded. A second one stops at once."""
    interrupted, usual = threading.Event(), signal.getsignal(signal.SIGINT)

    def note_it(*_: object) -> None:
        interrupted.set()
        signal.signal(signal.SIGINT, usual)

    if not is_a_pipe or threading.current_thread() is not threading.main_thread():
        yield interrupted
        return
    signal.signal(signal.SIGINT, note_it)
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, usual)
