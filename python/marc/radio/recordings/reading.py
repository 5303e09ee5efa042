"""Recordings as other tools write them: SigMF pairs and archives, and raw IQ. They are read as streams."""

import contextlib
import gzip
import json
import logging
import math
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from lzma import LZMAError
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
from sigmf.sigmffile import dtype_info, get_sigmf_filenames

from ...arrays import Array, Samples
from ...config.typed_text import decode_text, parse_number
from ...errors import InputError

_FORMATS = "cf32, cf64, ci32, ci16, ci8, cu8"
_ALIASES = {"cs8": "ci8", "cs16": "ci16", "cs32": "ci32", "fc32": "cf32", "sc16": "ci16", "sc8": "ci8"}
_ARCHIVES = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip")
_MAX_METADATA_BYTES = 64 << 20
_CHUNK = 1 << 19
_DAMAGE = (tarfile.TarError, zipfile.BadZipFile, zlib.error, LZMAError, EOFError, gzip.BadGzipFile, RuntimeError)

Opener = Callable[[], contextlib.AbstractContextManager[IO[bytes]]]


class Capture(NamedTuple):
    start: int  # in the data, in samples
    header_bytes: int = 0
    stream_index: int | None = None  # in the receiver's own count, which includes samples that were lost
    rate: float | None = None


@dataclass(frozen=True)
class Recording:
    open_data: Opener
    size: int  # in bytes
    datatype: str
    rate: float
    captures: tuple[Capture, ...] = (Capture(0),)
    channels: int = 1

    @property
    def samples(self) -> int:
        return int(self.size // (dtype_info(self.datatype)["sample_size"] * self.channels))

    def chunks(self) -> Iterator[tuple[Capture, Samples]]:
        """The first channel, scaled so that integers span -1 to 1."""
        component = dtype_info(self.datatype)["component_dtype"]
        width = 2 * self.channels
        ends = [*(capture.start for capture in self.captures[1:]), self.samples]
        with _up_to_any_damage(), self.open_data() as data:
            for capture, end in zip(self.captures, ends, strict=True):
                data.seek(min(capture.header_bytes, self.size), 1)
                for first in range(capture.start, min(end, self.samples), _CHUNK // self.channels):
                    raw = data.read(min(_CHUNK // self.channels, end - first) * width * component.itemsize)
                    count = len(raw) // (width * component.itemsize)
                    if not count:
                        return
                    yield (
                        capture,
                        _to_samples(np.frombuffer(raw, component, count * width).reshape(count, width)),
                    )


@contextlib.contextmanager
def _up_to_any_damage() -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        logging.getLogger(__name__).warning("the archive cannot be read to its end: %s", error)


def _to_samples(values: Array) -> Samples:
    with np.errstate(all="ignore"):
        floats = np.ascontiguousarray(values[:, :2], np.float32)
    if values.dtype.kind != "f":
        half = np.float32(2.0 ** (8 * values.dtype.itemsize - 1))
        floats = floats / half - np.float32(values.dtype.kind == "u")
    return floats.view(np.complex64)[:, 0]


def open_recording(path: Path, sample_format: str | None = None, rate: float | None = None) -> Recording:
    """`sample_format` and `rate` describe raw IQ, or correct a recording's metadata."""
    try:
        metadata, opener, size = _locate(path, sample_format is not None and rate is not None)
        header = metadata.get("global", {})
        captures = _captures(metadata.get("captures") or [], _count(header, "core:offset") or 0)
        datatype = sample_format or header.get("core:datatype")
        given = rate if rate is not None else _number(header, "core:sample_rate")
        given = captures[0].rate if given is None else given
        channels = _count(header, "core:num_channels")
        channels = 1 if channels is None else channels
        size -= (_count(header, "core:trailing_bytes") or 0) + sum(capture.header_bytes for capture in captures)
        if datatype is None or given is None:
            raise InputError(f"its sample type and rate are needed: give --format ({_FORMATS}) and --rate")
        if not (0 < float(given) < math.inf and 1 <= channels <= 1024):
            raise InputError(f"sample rate {given} with {channels} channels is not allowed; both must be positive")
        if rate is not None:
            captures = tuple(capture._replace(rate=None) for capture in captures)
        return Recording(opener, max(size, 0), _datatype(str(datatype)), float(given), captures, channels)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except _DAMAGE as error:
        raise InputError(f"{path} is a damaged archive: {error}") from None
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise InputError(f"{path} does not hold SigMF metadata: {error}") from None


def _datatype(text: str) -> str:
    name, _, order = text.strip().lower().partition("_")
    name = _ALIASES.get(name, name)
    if not re.fullmatch(r"c(f32|f64|[iu](8|16|32))", name) or order not in ("", "le", "be"):
        real = "holds real samples, not IQ" if name.startswith("r") else "is not known"
        raise InputError(f"the sample format {text} {real}; allowed: {_FORMATS}")
    return f"{name}_{order or 'le'}"


def _number(entry: dict[str, Any], key: str) -> float | None:
    """Some writers put numbers in quotes."""
    value = entry.get(key)
    if value is None or type(value) in (int, float):
        return value
    try:
        if re.fullmatch(r"[1-9]\d{0,2}\.000", str(value).strip()):
            raise InputError("write numbers with no thousands separator")
        return int(value) if isinstance(value, str) and value.isdecimal() else parse_number(str(value), "hz")
    except InputError as error:
        raise InputError(f"{key}: {json.dumps(value)[:60]}: {error}") from None


def _count(entry: dict[str, Any], key: str) -> int | None:
    value = _number(entry, key)
    if value is not None and not (0 <= value < 2**63 and value == int(value)):
        raise InputError(f"{key}: {value} is not allowed; allowed: whole numbers from 0")
    return None if value is None else int(value)


def _captures(entries: list[dict[str, Any]], offset: int) -> tuple[Capture, ...]:
    captures, following = [], 0
    starts = [_count(entry, "core:sample_start") for entry in entries]
    if any(start is not None and start < offset for start in starts):
        offset = 0  # writers differ on whether starts include it
    for entry, given_start in zip(entries, starts, strict=True):
        # SDRangel gives each capture a length, and a rate of its own, in place of a start.
        start = following if given_start is None else given_start - offset
        following = start + (_count(entry, "core:length") or 0)
        header_bytes, index = _count(entry, "core:header_bytes") or 0, _count(entry, "core:global_index")
        captures.append(Capture(start, header_bytes, index, _number(entry, "sdrangel:sample_rate") or None))
    captures.sort(key=lambda capture: capture.start)
    return tuple(captures) if captures and captures[0].start == 0 else (Capture(0), *captures)


def _locate(path: Path, described: bool) -> tuple[dict[str, Any], Opener, int]:
    """The metadata, a way to open the data, and its size."""
    if path.name.lower().endswith(_ARCHIVES) and path.is_file():
        return _locate_in_archive(path)
    names = get_sigmf_filenames(path)
    is_raw = path.is_file() and path not in (names["meta_fn"], names["data_fn"]) and described
    if not is_raw and names["meta_fn"].is_file():
        with names["meta_fn"].open("rb") as file:
            metadata = _metadata(file)
        data = path.parent / Path(metadata.get("global", {}).get("core:dataset") or names["data_fn"]).name
        data = data if data.is_file() else names["data_fn"]
    elif not path.exists() and names["archive_fn"].is_file():
        return _locate_in_archive(names["archive_fn"])
    else:
        metadata, data = {}, path
    if not data.is_file():
        raise InputError("no such file" if data == path else f"its samples, {data.name}, are not beside it")
    return metadata, lambda: data.open("rb"), data.stat().st_size


def _locate_in_archive(path: Path) -> tuple[dict[str, Any], Opener, int]:
    """The sigmf library reads a compressed archive whole into memory, so its members are opened here."""
    is_zip = path.suffix.lower() == ".zip"

    @contextlib.contextmanager
    def member(name: str) -> Iterator[IO[bytes]]:
        with zipfile.ZipFile(path) if is_zip else tarfile.open(path) as archive:
            if isinstance(archive, zipfile.ZipFile):
                file: IO[bytes] | None = archive.open(name)
            else:  # found by stepping, since a look-up by name reads to the end, which may be cut off
                file = archive.extractfile(next(info for info in archive if info.name == name and info.isfile()))
            assert file is not None
            yield file

    sizes: dict[str, int] = {}
    if is_zip:
        with zipfile.ZipFile(path) as zipped:
            sizes = {info.filename: info.file_size for info in zipped.infolist()}
    else:
        with tarfile.open(path) as tarred, _up_to_any_damage():
            for info in filter(tarfile.TarInfo.isfile, tarred):
                sizes[info.name] = info.size
    for name in sizes:
        data = name.removesuffix("meta") + "data"
        if name.endswith(".sigmf-meta") and data in sizes and not Path(name).name.startswith("._"):
            with member(name) as file:
                return _metadata(file), partial(member, data), sizes[data]
    raise InputError("the archive holds no pair of .sigmf-meta and .sigmf-data")


def _metadata(file: IO[bytes]) -> dict[str, Any]:
    raw = file.read(_MAX_METADATA_BYTES + 1)
    if len(raw) > _MAX_METADATA_BYTES:
        raise InputError(f"its metadata is larger than the limit of {_MAX_METADATA_BYTES >> 20} MiB")
    metadata: dict[str, Any] = json.loads(decode_text(raw))
    return metadata
