"""Opens a recording of any kind: SigMF, WAV, Gqrx's files and raw IQ, each in a file or a pipe."""

import itertools
import math
import re
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ...errors import InputError
from .pipes import describe_pipe
from .recording import FORMATS, Capture, Description, Recording, datatype_of
from .sigmf_files import describe_sigmf, pair_of, start_of
from .wav_files import describe_wav, is_wav

_GQRX_NAME = re.compile(r"gqrx_\d{8}_\d{6}_\d+_(?P<rate>\d+)_fc\.raw$", re.IGNORECASE)


def open_recording(path: Path, sample_format: str | None = None, rate: float | None = None) -> Recording:
    """Opens a recording, or standard input for -. `sample_format` and `rate` describe raw IQ, or correct metadata."""
    try:
        found = _describe(path, may_be_raw=sample_format is not None and rate is not None)
        datatype, captures = sample_format or found.datatype, found.captures
        if rate is None:
            rate = found.rate
        else:
            captures = tuple(capture._replace(rate=None) for capture in captures)
        if datatype is None or rate is None:
            raise InputError(f"its sample type and rate are needed: give --format ({FORMATS}) and --rate")
        if not (0 < rate < math.inf and 1 <= found.channels <= 1024):
            raise InputError(
                f"sample rate {rate} with {found.channels} channels is not allowed; "
                "allowed: a positive rate, and 1 to 1024 channels"
            )
        layout = datatype_of(datatype), float(rate), captures, found.channels
        return Recording(found.open_data, found.size, *layout, found.hints)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def open_parts(paths: Sequence[Path], sample_format: str | None = None, rate: float | None = None) -> list[Recording]:
    """Opens the consecutive parts of one recording. Raw IQ may have been cut in the middle of a sample."""
    parts = [open_recording(path, sample_format, rate) for path in paths]
    opened: dict[Path, Path] = {}
    for path, part in zip(paths, parts, strict=True):
        name = pair_of(path.resolve())[0]
        if name in opened:
            raise InputError(f"{opened[name]} and {path} are the same recording; give each part once")
        if part.hints._replace(profile=parts[0].hints.profile) != parts[0].hints or part.channels != parts[0].channels:
            raise InputError(
                f"{paths[0]} and {path} note other tuning, settings or channels, and so are not parts of one whole"
            )
        opened[name] = path
    sizes, sample_bytes = [part.size or 0 for part in parts], parts[0].sample_bytes
    if sum(sizes) % sample_bytes or any(part.captures != (Capture(0),) or not part.size for part in parts[1:]):
        return parts
    skips = (-end % sample_bytes for end in itertools.accumulate(sizes))
    later = zip(parts[1:], sizes[1:], skips, strict=False)
    return [parts[0], *(replace(part, size=size - skip, captures=(Capture(0, skip),)) for part, size, skip in later)]


def _describe(path: Path, may_be_raw: bool) -> Description:
    if str(path) == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("no samples are piped in; try rtl_sdr - | marc decode - --format cu8 --rate 2.048M")
        return describe_pipe(sys.stdin.buffer)
    if path.is_dir():
        raise InputError("it is a folder; allowed: a recording, or its parts in order")
    if path.is_fifo():
        found = describe_pipe(path.open("rb"))
    elif path.is_file() and path.suffix != ".sigmf-data" and is_wav(start_of(path)):
        with path.open("rb") as file:
            found = describe_wav(file, lambda: path.open("rb"))
    else:
        found = describe_sigmf(path, may_be_raw)
    if found.datatype is None and (gqrx := _GQRX_NAME.search(path.name)):
        return found._replace(datatype="cf32", rate=float(gqrx["rate"]))
    return found
