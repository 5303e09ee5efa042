import dataclasses
import hashlib

import numpy as np
import pytest
from gnuradio import marc
from hypothesis import given
from hypothesis import strategies as st

from gnuradio.marc.coding.codes import parse_code
from gnuradio.marc.coding.ldpc.block import ITERATIONS
from gnuradio.marc.coding.ldpc.code import _block, _block_of_length
from gnuradio.marc.coding.ldpc.graph import INFO_COLUMNS, LIFTING_SIZES, LiftedGraph
from gnuradio.marc.coding.ldpc.layered import STEPS, LayeredDecoder
from gnuradio.marc.coding.ldpc.plain import plain_sum_product
from gnuradio.marc.coding.ldpc.tanner import tanner_graph
from gnuradio.marc.radio.formats.air_format import air_format
from gnuradio.marc.sequences import random_bits


def bpsk_llrs(words, ebn0_db, rate, noise):
    mean = 4 * rate * 10 ** (ebn0_db / 10)
    return mean * (2.0 * words - 1) + np.sqrt(2 * mean) * noise


def test_the_tables_have_the_standards_sizes():
    sizes = [(len(rows), sum(map(len, rows))) for rows in (LiftedGraph(graph, 100).rows for graph in (1, 2))]
    assert sizes == [(46, 316), (42, 197)]
    assert (len(LIFTING_SIZES), min(LIFTING_SIZES), max(LIFTING_SIZES)) == (51, 2, 384)


@pytest.mark.parametrize("base_graph", [1, 2])
def test_with_every_lifting_size_a_word_meets_every_check(base_graph, rng):
    lengths = range(1, 384 * INFO_COLUMNS[base_graph] + 1)
    longest = {LiftedGraph(base_graph, length).lifting: length for length in lengths}
    assert longest.keys() == LIFTING_SIZES.keys()
    for size, length in longest.items():
        for info_bits in length, length - 1:  # the second has a filler bit
            graph, bits = LiftedGraph(base_graph, info_bits), rng.integers(0, 2, (info_bits, 3), np.uint8)
            word = graph.encode(bits, len(graph.rows))
            columns = word.reshape(-1, size, 3)
            assert np.array_equal(word[:info_bits], bits)
            assert not word[info_bits : graph.first_parity].any()
            for row in graph.rows:
                assert not (sum(np.roll(columns[column], -shift, axis=0) for column, shift in row) % 2).any()


@pytest.mark.parametrize(
    ("info_bits", "rate", "digest"),
    [
        (1040, "1/2", "11e7f1056c5e21e1"),
        (1000, "1/3", "bac09cdceafef31d"),
        (700, "1/8", "cb5cbab7763c5b93"),
        (640, "5/6", "e5a18c817f50440c"),
        (4000, "3/4", "91c592c7cf67e635"),
        (8448, "1/2", "23a281e52cfe3683"),
    ],
)
def test_codewords_are_those_of_py3gpp(info_bits, rate, digest):
    """The digests are of what its version 0.6.0 gives, by nrLDPCEncode and nrRateMatchLDPC."""
    word = marc.encode("nr-ldpc", random_bits("ldpc", info_bits), code_rate=rate)
    assert hashlib.sha256(np.packbits(word).tobytes()).hexdigest()[:16] == digest


@pytest.mark.parametrize(
    ("info_bits", "rate", "digest"),
    [
        (1040, "1/2", "cde0234bb61238a6"),
        (1000, "1/3", "6752a7d985c338c6"),
        (640, "5/6", "adaa903bbc0b6b32"),
        (3840, "2/3", "045d9f78836cb5f7"),
        (4000, "3/4", "f8d412cfb71c40d9"),
        (8448, "1/2", "253f08111141f02c"),
    ],
)
def test_so_are_the_four_redundancy_versions(info_bits, rate, digest):
    bits = random_bits("ldpc", info_bits)
    words = [marc.encode("nr-ldpc", bits, code_rate=rate, redundancy_version=version) for version in range(4)]
    assert hashlib.sha256(np.packbits(words, axis=1).tobytes()).hexdigest()[:16] == digest
    info, _ = marc.decode("nr-ldpc", 20.0 * words[3] - 10, 20.0 * bits - 10, code_rate=rate, redundancy_version=3)
    assert ((info > 0) == bits)[info != 0].all()


@pytest.mark.parametrize(
    ("code", "info_bits", "rate", "base_graph", "lifting"),
    [
        *[("nr-ldpc", 192, "1/2", 2, 32), ("nr-ldpc", 193, "1/2", 2, 26), ("nr-ldpc", 308, "8/9", 2, 40)],
        *[("nr-ldpc", 309, "3/4", 1, 15), ("nr-ldpc", 3840, "2/3", 2, 384), ("nr-ldpc", 3841, "1/2", 1, 176)],
        ("nr-ldpc:1", 100, "1/2", 1, 5),
    ],
)
def test_the_base_graph_and_lifting_size_are_chosen_as_the_standard_says(code, info_bits, rate, base_graph, lifting):
    graph = parse_code(code, rate).block(info_bits).graph
    assert (graph.base_graph, graph.lifting) == (base_graph, lifting)


@given(st.integers(20, 2500), st.sampled_from(["1/8", "1/5", "1/3", "1/2", "2/3", "3/4"]), st.booleans())
def test_any_length_and_rate_decodes(info_bits, rate, clip):
    bits = random_bits("any", info_bits)
    word = marc.encode("nr-ldpc", bits, code_rate=rate)
    info, code = marc.decode("nr-ldpc", 16.0 * word - 8, code_rate=rate, clip=clip)
    assert np.array_equal(info > 0, bits)
    assert np.array_equal(code + 16.0 * word - 8 > 0, word)


@pytest.mark.parametrize("rate", ["3/4", "4/5", "5/6", "8/9", "19/20"])
def test_with_no_noise_every_frame_decodes_or_the_user_is_warned(rate, rng, caplog):
    for info_bits in 40, 47, 61, 96, 128, 159, 256, 308, 400:
        caplog.clear()
        _block.cache_clear()
        _block_of_length.cache_clear()
        bits = rng.integers(0, 2, (info_bits, 48))
        llrs, _ = marc.decode("nr-ldpc", 16.0 * marc.encode("nr-ldpc", bits, code_rate=rate) - 8, code_rate=rate)
        assert ((llrs > 0) != bits).any() == ("too little parity" in caplog.text), info_bits


def iterated(graph, llrs, *iterations):
    """Gives the messages to the bits in nats, and which frames are codewords, after so many iterations in turn."""
    decoder, state = LayeredDecoder(graph), None
    inputs = decoder.for_bits(llrs.shape[1])
    decoder.by_bit(inputs)[:] = np.round(llrs * STEPS)
    for count in iterations:
        state = decoder.iterate(inputs, count, state)
    return decoder.by_bit(state.to_bits) / STEPS, state.is_codeword


@pytest.mark.parametrize("degree", [3, 4, 7, 10])
def test_a_checks_messages_follow_the_tanh_rule(degree, rng):
    """Each pair of LLRs is combined within 0.14 nats, and errors either way mostly cancel."""
    graph, llrs = tanner_graph([range(degree)], degree, [0])[0], np.round(5 * rng.normal(size=(degree, 4096)) * 32) / 32
    exact = plain_sum_product(graph, llrs, 1) - llrs
    errors = np.sign(exact) * (iterated(graph, llrs, 1)[0] - exact)
    assert abs(errors).max() <= (0.14 + 1 / STEPS) * (degree - 2) and abs(errors.mean()) < 0.05


@given(st.sampled_from([1, 2]), st.integers(350, 3840), st.integers(4, 42), st.integers(1, 6))
def test_vectors_along_the_lifting_give_what_vectors_of_frames_do(base_graph, info_bits, rows, iterations):
    graph = LiftedGraph(base_graph, info_bits).tanner(rows)
    llrs = np.random.default_rng(info_bits).normal(-3, np.linspace(1, 4, 16), (graph.bits, 16))
    along, across = (iterated(own, llrs, iterations) for own in (graph, dataclasses.replace(graph, lifting=1)))
    assert graph.lifting >= 16 and all(map(np.array_equal, along, across))


@pytest.mark.parametrize(("info_bits", "rate"), [(60, "1/2"), (60, "1/8"), (1040, "1/2"), (700, "1/8"), (3901, "1/4")])
def test_a_frame_alone_decodes_as_in_a_batch(info_bits, rate, rng):
    words = marc.encode("nr-ldpc", rng.integers(0, 2, (info_bits, 35)), code_rate=rate)
    llrs, prior = through_awgn(rng, words, info_bits, 1), rng.normal(size=(info_bits, 35))
    together = marc.decode("nr-ldpc", llrs, prior, code_rate=rate)
    for frame in 0, 17, 34:
        alone = marc.decode("nr-ldpc", llrs[:, frame], prior[:, frame], code_rate=rate)
        assert all(np.array_equal(own, both[:, frame]) for own, both in zip(alone, together, strict=True))


@pytest.mark.parametrize(("info_bits", "rate"), [(60, "1/2"), (1040, "1/2"), (700, "1/8")])
def test_the_two_outputs_agree_on_each_information_bit(info_bits, rate, rng):
    """Whatever else is known, and however often a bit was sent, its posterior is one number."""
    block, prior = parse_code("nr-ldpc", rate).block(info_bits), rng.normal(size=(info_bits, 19))
    llrs = through_awgn(rng, block.encode(np.zeros((info_bits, 19), np.uint8)), info_bits, -3)
    info, code = marc.decode("nr-ldpc", llrs, prior, code_rate=rate, clip=False)
    sent = block.sent < info_bits
    np.testing.assert_allclose((code + llrs)[sent], (info + prior)[block.sent[sent]], atol=1.01 / STEPS)


@pytest.mark.slow
def test_it_is_within_a_tenth_of_a_db_of_plain_sum_product(rng):
    block, noise = parse_code("nr-ldpc").block(520), rng.normal(size=(1040, 1200))
    bits = rng.integers(0, 2, (520, 1200), np.uint8)
    llrs, better = (bpsk_llrs(block.encode(bits), level, 0.5, noise) for level in (1.0, 1.1))
    word = np.zeros((block.sent.max() // block.graph.lifting * block.graph.lifting + block.graph.lifting, 1200))
    word[block.sent], word[520 : block.graph.first_parity] = llrs, -40
    plain, fast = plain_sum_product(block.tanner, word, ITERATIONS)[:520], marc.decode("nr-ldpc", better)[0]
    assert 0 < ((fast > 0) != bits).any(axis=0).sum() < ((plain > 0) != bits).any(axis=0).sum()


@pytest.mark.parametrize("info_bits", [60, 200])
def test_a_frame_stops_once_it_is_a_codeword_whatever_its_neighbours_do(info_bits, rng):
    graph = LiftedGraph(2, info_bits)
    word = graph.encode(rng.integers(0, 2, (info_bits, 16), np.uint8), 12)
    llrs = 8.0 * word - 4
    llrs[:, 1:] = rng.normal(size=(len(word), 15))
    (once, _), (often, is_codeword) = (iterated(graph.tanner(12), llrs, iterations) for iterations in (1, 20))
    assert is_codeword.tolist() == [1] + [0] * 15
    assert np.array_equal(once[:, 0], often[:, 0]) and not np.array_equal(once[:, 1], often[:, 1])


@pytest.mark.parametrize("info_bits", [60, 200])
def test_it_goes_on_from_its_messages(info_bits, rng):
    graph = LiftedGraph(2, info_bits).tanner(12)
    llrs = 2 * rng.normal(size=(graph.bits, 16))
    assert np.array_equal(iterated(graph, llrs, 2, 2)[0], iterated(graph, llrs, 4)[0])


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"code": "nr-ldpc:3"}, "base graph"),
        ({"info_bits": 8449}, "8448"),
        ({"code": "nr-ldpc:2", "info_bits": 3841}, "3840"),
        ({"code_rate": "1/50"}, "code_rate: 1/50"),
    ],
)
def test_what_the_standard_lacks_is_refused(keys, cause):
    with pytest.raises(marc.InputError, match=cause):
        marc.load_scenario("ldpc", **keys)


def through_awgn(rng, words, info_bits, ebn0_db):
    variance = len(words) / info_bits / 2 / 10 ** (ebn0_db / 10)
    return 2 * (2.0 * words - 1 + rng.normal(0, variance**0.5, words.shape)) / variance


@pytest.mark.parametrize(("rate", "ebn0_db"), [("30/1024", 2), ("120/1024", 2), ("682.5/1024", 3.5), ("948/1024", 6)])
def test_the_lowest_and_the_highest_rates_of_5g_decode(rate, ebn0_db, rng):
    bits = rng.integers(0, 2, (1024, 16), np.uint8)
    words = marc.encode("nr-ldpc", bits, code_rate=rate)
    assert len(words) == np.ceil(1024**2 / float(rate.partition("/")[0]))
    assert ((marc.decode("nr-ldpc", through_awgn(rng, words, 1024, ebn0_db), code_rate=rate)[0] > 0) == bits).all()


@pytest.mark.parametrize(
    ("info_bits", "rate", "base_graph"),
    [(308, "9/10", 2), (309, "9/10", 1), (3840, "67/100", 2), (3840, "7/10", 1), (3841, "3/10", 1), (3841, "1/4", 2)],
)
def test_the_base_graph_is_that_of_section_7_2_2(info_bits, rate, base_graph):
    block = marc.load_scenario("ldpc", info_bits=info_bits, code_rate=rate).channel_code.block(info_bits)
    assert getattr(block, "block", block).graph.base_graph == base_graph


def test_a_long_frame_at_a_low_rate_is_split_and_gains_by_it(rng):
    bits, failed = rng.integers(0, 2, (7001, 16), np.uint8), {}
    for code in "nr-ldpc", "nr-ldpc:unsplit":
        llrs = through_awgn(rng, marc.encode(code, bits, code_rate="1/5"), 7001, -0.2)
        failed[code] = ((marc.decode(code, llrs, code_rate="1/5")[0] > 0) != bits).any(axis=0).sum()
    assert failed["nr-ldpc"] <= 4 and failed["nr-ldpc:unsplit"] >= 12
    first = marc.encode("nr-ldpc:2", bits[::2], code_rate="1/5")
    assert (marc.encode("nr-ldpc", bits, code_rate="1/5")[::2] == first[:17503]).all()


def test_a_split_frame_goes_through_the_relay_and_keeps_its_released_form_on_the_air():
    scenario = marc.load_scenario("ldpc", info_bits=3901, code_rate="1/4", fading="awgn", source2_gain_db="-.inf")
    assert marc.sweep(scenario, snr=10, cycles=1, jobs=1)[0].errors == 0
    on_air = air_format(scenario)
    assert on_air.settings.channel_code.block(3901).graph.base_graph == 1
    assert on_air.on_air.frame_keys["code"] == "nr-ldpc"


@pytest.mark.parametrize("code", ["1,15/13", "turbo-half:1,15/13", "nr-ldpc"])
def test_the_scenario_ldpc_gives_each_code_the_interleaver_that_suits_it(code, caplog):
    kind = "ranked" if code == "nr-ldpc" else "dealt"
    chosen, named = (marc.load_scenario("ldpc", code=code, **keys).build() for keys in ({}, {"interleaver": kind}))
    assert (chosen.frames[0].order == named.frames[0].order).all() and "weak" not in caplog.text
    marc.load_scenario("ldpc", code=code, interleaver="ranked")
    assert ("interleaver: ranked leaves" in caplog.text) == (code != "nr-ldpc")
