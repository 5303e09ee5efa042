import pytest
from gnuradio import blocks, gr, marc, trellis

from gnuradio.marc.coding.codes import parse_code


def gr_trellis_encode(polynomials, bits):
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    encoder = trellis.encoder_bb(trellis.fsm(1, len(polynomials), polynomials), 0)
    graph.connect(blocks.vector_source_b(bits), encoder, blocks.unpack_k_bits_bb(len(polynomials)), sink)
    graph.run()
    return list(sink.data())


@pytest.mark.parametrize("code", ["5,7", "23,35", "133,145,175"])
def test_feed_forward_encoders_agree_with_gr_trellis(code, rng):
    bits, tail = rng.integers(0, 2, 100).tolist(), [0] * parse_code(code).memory
    assert marc.encode(code, bits).tolist() == gr_trellis_encode([int(p, 8) for p in code.split(",")], bits + tail)


def test_the_recursive_encoder_agrees_with_gr_trellis(rng):
    """Fed u times its feedback polynomial, "1,15/13" sends what "13,15" sends for u."""
    expected = gr_trellis_encode([0o13, 0o15], [*rng.integers(0, 2, 197).tolist(), 0, 0, 0])
    assert marc.encode("1,15/13", expected[:-6:2]).tolist() == expected


@pytest.mark.parametrize(
    ("code", "cause"),
    [("6,5", "catastrophic"), ("18,7", "octal"), ("7", "2 to 8"), ("1,15/13,17/11", "feedback"), ("3345,3613", "256")],
)
def test_bad_codes_are_refused_by_name(code, cause):
    with pytest.raises(marc.InputError, match=cause):
        parse_code(code)
