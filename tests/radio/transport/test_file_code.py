"""What every `FileCode` must do."""

import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gnuradio.marc.radio.transport.file_code import FileCode
from gnuradio.marc.radio.transport.repetition import Repetition

FILE_CODES = [Repetition]
EVERY_CODE = pytest.mark.parametrize("kind", FILE_CODES)
CONTENTS, CAPACITIES, SEEDS = st.binary(max_size=600), st.integers(1, 120), st.integers(0, 1000)


def pieces_of(code, content, numbers):
    return [(number, code.encode(io.BytesIO(content), number)) for number in numbers]


def test_every_file_code_is_in_this_suite():
    assert FileCode.__subclasses__() == FILE_CODES


@EVERY_CODE
@given(content=CONTENTS, capacity=CAPACITIES, pass_number=st.integers(0, 3), seed=SEEDS)
def test_any_whole_pass_gives_the_file_in_any_order_with_the_size_last(kind, content, capacity, pass_number, seed):
    code, copy = kind(capacity), io.BytesIO()
    pieces, decoder = 2 * pieces_of(code, content, code.numbers(len(content), pass_number)), code.decoder(copy)
    for index in np.random.default_rng(seed).permutation(len(pieces)):
        assert len(pieces[index][1]) <= capacity
        decoder.accept(*pieces[index])
    assert not decoder.complete
    decoder.set_size(len(content))
    assert (decoder.complete, decoder.missing_bytes(), copy.getvalue()[: len(content)]) == (True, (), content)


@EVERY_CODE
@given(content=CONTENTS, capacity=CAPACITIES, seed=SEEDS)
def test_what_is_not_missing_is_right_and_what_is_wanted_completes_it(kind, content, capacity, seed):
    code, copy, rng = kind(capacity), io.BytesIO(), np.random.default_rng(seed)
    decoder = code.decoder(copy)
    decoder.set_size(len(content))
    for piece in pieces_of(code, content, code.numbers(len(content), 0)):
        if rng.random() < 0.6:
            decoder.accept(*piece)
    patched = bytearray(copy.getvalue().ljust(len(content), b"\0"))
    for first, end in decoder.missing_bytes():
        patched[first:end] = content[first:end]
    assert patched[: len(content)] == content
    assert decoder.complete == (not decoder.missing_bytes())
    for piece in pieces_of(code, content, decoder.wanted(len(content))):
        decoder.accept(*piece)
    assert (decoder.complete, copy.getvalue()[: len(content)]) == (True, content)


@EVERY_CODE
def test_a_piece_beyond_the_file_is_ignored(kind):
    code, copy = kind(4), io.BytesIO()
    decoder = code.decoder(copy)
    decoder.set_size(8)
    decoder.accept(2**23, b"junk")
    assert (decoder.complete, copy.getvalue()) == (False, b"")
