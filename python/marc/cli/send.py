"""`marc send`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from . import options as o
from .output import print_json, print_table, status_line
from .radio.received import has_arrived, report_deliveries


def send(
    files: Annotated[list[Path], Argument(metavar="FILE...", help="One for each source.")],
    out: o.Out,
    ebn0: o.Ebn0 = "12",
    max_passes: Annotated[int, Option(min=1, max=100_000, metavar="N", help="Rounds of sending what is missing.")] = 30,
    compare: Annotated[
        bool, Option("--compare", help="Also send with no relay, at equal throughput and energy.")
    ] = False,
    scenario: o.ScenarioOption = "default",
    overrides: o.Overrides = None,
    plugins: o.Plugins = None,
    seed: o.Seed = 0,
    as_json: o.Json = False,
) -> None:
    """Send a file from each source through a GNU Radio flowgraph of the fading network."""
    import tempfile
    from fractions import Fraction

    from ..blocks.link.transfer import Transfer, send_files
    from ..radio.transport.packets import with_crc
    from ..radio.waveforms.waveform import SYMBOL_RATE
    from ..schemes.baseline import SAME_THROUGHPUT, without_a_relay
    from ..study.phrases import phrase

    settings, level = o.scenario_of(scenario, overrides), o.one_level("--ebn0", ebn0)
    o.warn_of_idle_plugins(plugins, [settings])
    settings.warn_of_its_waveform("`marc send` has no bursts; `marc record` does")
    settings = with_crc(settings)
    runs, total_db = {"as set": (settings, level)}, settings.ebn0_total_db(settings.snr_db(level))
    if compare:
        alone = without_a_relay(settings)
        same_energy = alone.ebn0_db(total_db - alone.ebn0_total_db(0))
        runs = {"with the relay": (settings, level), "without it": (alone, same_energy)}
    with status_line() as show:

        def sent(run: str, folder: Path) -> Transfer:
            return send_files(files, folder, *runs[run], max_passes, seed, lambda p, c: show(f"pass {p}, {c} cycles"))

        had_files, (first, *others) = any(out.glob("source*/*")), runs
        transfers = [kept := sent(first, out)]
        if compare and had_files:  # what was there already took no air time, so both runs start from nothing
            transfers, others = [], [*runs]
        for name in others:
            with tempfile.TemporaryDirectory() as scratch:
                transfers.append(sent(name, Path(scratch)))

    whole = report_deliveries(kept.deliveries, as_json, [True] * len(files))
    rows = []
    for (name, (run, _)), (deliveries, passes, cycles, errors, symbols) in zip(runs.items(), transfers, strict=True):
        delivered, seconds = sum(map(has_arrived, deliveries)), symbols / SYMBOL_RATE
        frames = len(files) * cycles  # none if every file was there already
        throughput = frames * run.payload_bits / max(symbols, 1)
        if as_json:
            counts = {"passes": passes, "cycles": cycles, "frame_errors": errors, "air_seconds": seconds}
            spent = {"throughput": throughput, "ebn0_total_db": None if run.has_feedback else round(total_db, 5)}
            print_json({"run": name, "files_delivered": delivered} | counts | spent)
        share = f"{errors} ({errors / max(frames, 1):.1%})"
        rows.append(
            [name, f"{throughput:.2f}", f"{delivered} of {len(files)}", frames, share, passes, f"{seconds:.2f} s"]
        )
    if not as_json:
        print()
        print_table(
            [f"Eb/N0 {level:g} dB", "bit/symbol", "files", "frames", "frame errors", "passes", "air time"], rows
        )
    if compare and not as_json:
        mode = f"{phrase('modulation', alone.modulation)} at rate {Fraction(alone.nominal_rate).limit_denominator()}"
        print(f"Both spend the same energy on each bit, {total_db:.1f} dB with the relay's counted.")
        print(f"Without it the sources have all the air time, for {mode}.")
        if abs(ratio := (alone.throughput() or 0) / (settings.throughput() or 1) - 1) > SAME_THROUGHPUT + 0.005:
            print(f"This code has no mode of equal throughput: that one carries {ratio:+.0%}.")
    raise typer.Exit(0 if whole else 1)
