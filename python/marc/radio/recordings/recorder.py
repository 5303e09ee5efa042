"""What the destination's antenna receives of two files on the simulated air, as a SigMF recording."""

import itertools
from collections.abc import Callable, Sequence
from pathlib import Path

from sigmf import SigMFFile
from sigmf.sigmffile import get_sigmf_filenames

from ... import __version__
from ...channel.randomness import generators
from ...errors import InputError
from ..emulator.air import Air, run_in_step
from ..emulator.settings import AirSettings
from ..mac.air_format import AirFormat
from ..mac.nodes import DEFAULT_DELAY, transmitters
from ..transport.file_sender import FileSender
from ..transport.packets import PacketFormat
from ..transport.transmit_queue import burst_payloads

_CYCLES_TO_FIND_THE_LEADER = 3 * DEFAULT_DELAY


def record_files(
    paths: Sequence[Path],
    name: Path,
    link: AirFormat,
    settings: AirSettings,
    ebn0_db: float,
    passes: int,
    seed: int,
    progress: Callable[[float], None] = lambda seconds: None,
) -> tuple[Path, float]:
    """Returns the metadata's path and the seconds recorded. The shorter file repeats until the longer is done."""
    scenario, per_burst, streams = link.scheme.settings, link.waveform.frames, generators(seed)
    senders = [FileSender(path, PacketFormat(scenario).capacity) for path in paths]
    air = Air(scenario, settings, scenario.snr_db(ebn0_db), streams, link.period)
    cycles = -(-max(sender.length_of(passes) for sender in senders) // per_burst)
    cycles += 0 if settings.shared_clock else _CYCLES_TO_FIND_THE_LEADER
    queues = [itertools.islice(sender.carousel(), cycles * per_burst) for sender in senders]
    nodes = transmitters(
        link, [burst_payloads(scenario, per_burst, queue) for queue in queues], settings.timing, streams("run ids")
    )

    if name.is_dir():
        raise InputError(f"-o {name} is a folder; allowed: a name for the recording, such as {name / 'air'}")
    names = get_sigmf_filenames(name)
    names["data_fn"].parent.mkdir(parents=True, exist_ok=True)
    description = f"gr-marc air profile {link.profile} at Eb/N0 {ebn0_db:g} dB, on simulated air with seed {seed}"
    rate = settings.destination_rate or settings.sample_rate
    metadata = SigMFFile(
        global_info={
            "core:datatype": "cf32_le",
            "core:sample_rate": rate,
            "core:recorder": f"gr-marc {__version__}",
            "core:description": description,
        }
    )
    written, first, expected = 0, 0, None
    with names["data_fn"].open("wb") as data:
        for time, samples in itertools.islice(run_in_step(air, nodes, link.period), cycles + 2 * DEFAULT_DELAY):
            if time != expected:
                # Written before the samples, so that whatever reaches the disk can be decoded.
                first = time if expected is None else first
                capture = {
                    "core:frequency": settings.carrier_hz - settings.tuning_offset_hz,
                    "core:global_index": time - first,
                }
                metadata.add_capture(written, capture)
                names["meta_fn"].write_text(metadata.dumps() + "\n")
            data.write(samples.astype("<c8").tobytes())
            written, expected = written + len(samples), time + len(samples)
            progress(written / rate)
    return names["meta_fn"], written / rate
