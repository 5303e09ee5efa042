"""The erasure code as senders and receivers see it."""

import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gnuradio.marc.radio.transport.files.erasure.code import ErasureCode
from gnuradio.marc.radio.transport.packets import Kind, Piece

CONTENTS, CAPACITIES, SEEDS = st.binary(max_size=600), st.integers(1, 120), st.integers(0, 1000)


def one_pass(code, content, pass_number):
    return list(code.one_pass(io.BytesIO(content), len(content), pass_number))


@given(content=CONTENTS, capacity=CAPACITIES)
def test_the_first_pass_is_the_file_itself(content, capacity):
    pieces = one_pass(ErasureCode(capacity), content, 0)
    assert [piece for piece, _ in pieces] == [(Kind.FILE, number) for number in range(len(pieces))]
    assert b"".join(data for _, data in pieces) == content


@given(content=CONTENTS, capacity=CAPACITIES, pass_number=st.integers(0, 300), seed=SEEDS)
def test_any_whole_pass_gives_the_file_in_any_order_with_the_size_last(content, capacity, pass_number, seed):
    code, copy = ErasureCode(capacity), io.BytesIO()
    pieces, decoder = 2 * one_pass(code, content, pass_number), code.decoder(copy)
    for index in np.random.default_rng(seed).permutation(len(pieces)):
        assert len(pieces[index][1]) <= capacity
        decoder.accept(*pieces[index])
    assert not decoder.content.is_complete
    decoder.set_size(len(content))
    assert (decoder.content.is_complete, decoder.content.missing_bytes()) == (True, ())
    assert copy.getvalue()[: len(content)] == content


@given(content=CONTENTS, capacity=CAPACITIES, seed=SEEDS)
def test_what_is_not_missing_is_right_and_what_is_missing_completes_it(content, capacity, seed):
    code, copy, rng = ErasureCode(capacity), io.BytesIO(), np.random.default_rng(seed)
    decoder = code.decoder(copy)
    decoder.set_size(len(content))
    for piece in one_pass(code, content, 0) + one_pass(code, content, 1):
        if rng.random() < 0.45:
            decoder.accept(*piece)
    patched = bytearray(copy.getvalue().ljust(len(content), b"\0"))
    for first, end in decoder.content.missing_bytes():
        patched[first:end] = content[first:end]
    assert patched[: len(content)] == content
    assert decoder.content.is_complete == (not decoder.content.missing_bytes())
    for number in (number for run in decoder.content.missing_runs() for number in run):
        decoder.accept(Piece(Kind.FILE, number), code.read(io.BytesIO(content), number))
    assert (decoder.content.is_complete, copy.getvalue()[: len(content)]) == (True, content)


@pytest.mark.parametrize("size", [0, 8])
def test_a_piece_beyond_the_file_is_ignored(size):
    code, copy = ErasureCode(4), io.BytesIO()
    decoder = code.decoder(copy)
    decoder.set_size(size)
    for packet_kind in code.kinds:
        decoder.accept(Piece(packet_kind, 2**23), b"junk")
    assert (decoder.progress, copy.getvalue()) == (0, b"")
