import functools
import hashlib
import io
import itertools
import operator

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lossy_carousel import LOSSES, air_time_of_a_file

from gnuradio.marc.radio.transport.files.erasure.code import ErasureCode
from gnuradio.marc.radio.transport.files.erasure.table import ProductLayout
from gnuradio.marc.radio.transport.files.receiver import FileReceiver
from gnuradio.marc.radio.transport.files.sender import FileSender, carousel
from gnuradio.marc.radio.transport.packets import NUMBERS, Kind, Packet

POWERS = list(itertools.accumulate(range(254), lambda x, _: x << 1 ^ 0x11D * (x >> 7), initial=1))
LOGS = {power: exponent for exponent, power in enumerate(POWERS)}


def repair_by_the_text(values, index):
    """Lagrange's formula in GF(256), as docs/air-format.md has it."""
    *points, target = [[0, *POWERS][n] for n in (*range(len(values)), len(values) + index)]
    terms = [
        POWERS[(LOGS[value] + sum(LOGS[target ^ x] - LOGS[point ^ x] for x in points if x != point)) % 255]
        for point, value in zip(points, values, strict=True)
        if value
    ]
    return functools.reduce(operator.xor, terms, 0)


@pytest.mark.parametrize("pieces", [3, 2000, 20_000])
def test_repairs_are_those_of_the_air_formats_text(rng, pieces):
    content, sheets = rng.bytes(pieces), -(-pieces // 16384)
    width = -(-pieces // (128 * sheets))
    height = -(-pieces // (sheets * width))
    rows = np.frombuffer(content.ljust(sheets * height * width, b"\0"), np.uint8).reshape(-1, width)
    turns = np.frombuffer(hashlib.shake_128(b"gr-marc file rows").digest(256), ">u2")
    sent = list(ErasureCode(1).one_pass(io.BytesIO(content), pieces, 1))
    assert {kind for (kind, _), _ in sent} == ({5, 6} if width >= 12 else {5})
    for (kind, number), data in sent[:: len(sent) // 100 + 1]:
        if kind == 5:
            index, sheet, column = number // (sheets * width), number // width % sheets, number % width
            values = [np.roll(row, turn)[column] for row, turn in zip(rows[sheet::sheets], turns, strict=False)]
        else:
            index, values = number // len(rows), rows[number % len(rows)]
        assert data == bytes([repair_by_the_text(list(map(int, values)), index)])


@given(st.integers(1, NUMBERS))
def test_every_repair_of_any_file_has_a_number(pieces):
    table = ProductLayout(pieces)
    assert max(table.width, table.height) <= 128
    assert pieces <= table.rows * table.width
    assert max(128 * table.columns, 16 * table.rows) <= NUMBERS
    assert pieces - 1 in table.in_column(table.column_of(pieces - 1))


@pytest.fixture
def megabyte(tmp_path, rng):
    (tmp_path / "megabyte").write_bytes(rng.bytes(1_000_000))
    return tmp_path / "megabyte"


@pytest.mark.slow
@pytest.mark.parametrize("pattern", LOSSES)
@pytest.mark.parametrize("percent", [1, 10, 30])
def test_a_megabyte_needs_little_more_than_the_ideal_air_time(megabyte, rng, pattern, percent):
    assert air_time_of_a_file(megabyte, pattern, percent, rng) <= 1.15


@pytest.mark.parametrize("missed", [4000, 8600, 13_000, 100_000])
def test_a_receiver_that_joins_late_needs_little_more(megabyte, rng, missed):
    assert air_time_of_a_file(megabyte, "random", 10, rng, missed) <= 1.15


def test_a_file_of_several_sheets_comes_from_repairs_alone(tmp_path, rng):
    (tmp_path / "file").write_bytes(rng.bytes(2 * 40_000))
    sender, receiver = FileSender(tmp_path / "file", 2), FileReceiver(tmp_path / "out", 2)
    for packet in sender.one_pass(1):
        assert packet.kind != Kind.FILE
        receiver.accept(packet)
    assert receiver.has(sender.tag)
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["file"]


@pytest.mark.slow
@pytest.mark.parametrize("size", [0, 100, 5000, 40_000])
@pytest.mark.parametrize("period", [2, 3, 4, 16])
def test_one_frame_in_each_period_is_enough(tmp_path, rng, size, period):
    (tmp_path / "file").write_bytes(rng.bytes(size))
    for phase in range(min(period, 4)):
        sender, receiver = FileSender(tmp_path / "file", 117), FileReceiver(tmp_path / f"out{phase}", 117)
        for packet in itertools.islice(carousel([sender]), phase, period * (3 * size // 117 + 50), period):
            receiver.accept(packet)
        assert receiver.has(sender.tag)


@pytest.mark.parametrize("later_passes", ["repeat the file", "lose their repairs"])
def test_either_end_may_know_nothing_of_repairs(two_files, tmp_path, rng, later_passes):
    sender, receiver = FileSender(two_files[0], 100), FileReceiver(tmp_path / "out", 100)
    packets = itertools.cycle(sender.one_pass()) if later_passes == "repeat the file" else carousel([sender])
    for packet in itertools.islice(packets, 2000):
        if packet.kind not in (Kind.FILE, Kind.MANIFEST):
            continue
        if rng.random() > 0.1:
            receiver.accept(packet)
    assert receiver.has(sender.tag)


def test_a_forged_repair_only_delays_the_file(two_files, tmp_path):
    sender, receiver = FileSender(two_files[0], 100), FileReceiver(tmp_path / "out", 100)
    for packet in [*list(sender.one_pass())[:-2], Packet(Kind.COLUMN_REPAIR, sender.tag, 0, b"forged")]:
        receiver.accept(packet)
    assert not receiver.has(sender.tag)
    for packet in sender.one_pass(1):
        receiver.accept(packet)
    (delivery,) = receiver.finish()
    assert delivery.path.read_bytes() == two_files[0].read_bytes()
