"""Opens a recording of any kind: SigMF, WAV, Gqrx's files, and raw IQ in a file or a pipe."""

import contextlib
import math
import re
import sys
from pathlib import Path

from ...errors import InputError
from .recording import FORMATS, Description, Recording, datatype_of
from .sigmf_files import describe_sigmf
from .wav_files import describe_wav, is_wav

_GQRX_NAME = re.compile(r"gqrx_\d{8}_\d{6}_\d+_(?P<rate>\d+)_fc\.raw$", re.IGNORECASE)


def open_recording(path: Path, sample_format: str | None = None, rate: float | None = None) -> Recording:
    """`sample_format` and `rate` describe raw IQ, or correct what a recording says. The path - is standard input."""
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
            raise InputError(f"sample rate {rate} with {found.channels} channels is not allowed; both must be positive")
        layout = datatype_of(datatype), float(rate), captures, found.channels
        return Recording(found.open_data, found.size, *layout, found.hints)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _describe(path: Path, may_be_raw: bool) -> Description:
    if str(path) == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("no samples are piped in; try rtl_sdr - | marc decode - --format cu8 --rate 2.048M")
        return Description(lambda: contextlib.nullcontext(sys.stdin.buffer), size=None)
    if path.is_fifo():
        return Description(lambda: path.open("rb"), size=None)
    if path.is_file() and not path.suffix.startswith(".sigmf") and is_wav(path):
        return describe_wav(path)
    found = describe_sigmf(path, may_be_raw)
    if found.datatype is None and (gqrx := _GQRX_NAME.search(path.name)):
        return found._replace(datatype="cf32", rate=float(gqrx["rate"]))
    return found
