"""Bursts of several nodes for one radio, advice on levels, and a destination that has no relay to wait for."""

import math

import numpy as np
import pytest
from gnuradio import marc
from hypothesis import given
from hypothesis import strategies as st

from gnuradio.marc.channel.randomness import generators
from gnuradio.marc.radio.emulator.air import Air, run_in_step
from gnuradio.marc.radio.emulator.settings import AirSettings
from gnuradio.marc.radio.formats.air_format import air_format
from gnuradio.marc.radio.front_end.tuner import Band, Tuner
from gnuradio.marc.radio.front_end.upconverter import upconverted
from gnuradio.marc.radio.mac.combining import BurstCombiner
from gnuradio.marc.radio.mac.node import Node
from gnuradio.marc.radio.mac.timed import TimedBurst
from gnuradio.marc.radio.measuring.levels import level_advice
from gnuradio.marc.radio.waveforms.kinds import WIDEST_WAVEFORM


@given(st.lists(st.tuples(st.integers(0, 5000), st.integers(1, 900), st.integers(0, 1)), max_size=12))
def test_combined_bursts_are_in_order_and_add_up_to_what_the_nodes_sent(bursts):
    combiner, wanted, sent, free_from = BurstCombiner(2), np.zeros((6000, 2)), np.zeros((6000, 2)), 0
    for time, length, channel in bursts:
        assert combiner.add(TimedBurst(time, np.ones(length, np.complex64)), channel)
        wanted[time : time + length, channel] += 1
    assert combiner.take(0) is None
    while own := combiner.take(math.inf):
        assert own.time >= free_from
        free_from = own.time + len(own.samples)
        sent[own.time : free_from] = own.samples.real
    assert np.array_equal(sent, wanted)
    assert not bursts or not combiner.add(TimedBurst(free_from - 1, np.ones(1, np.complex64)), 0)


@pytest.mark.parametrize(("rate", "centre"), [(1e6, 50e3), (2.002e6, 0), (8e6, -250e3)])
def test_a_tone_is_upconverted_to_its_place_and_tuned_back(rate, centre):
    band, tone = Band(rate, 250e3, centre), np.exp(2j * np.pi * 0.3 * np.arange(2000)).astype(np.complex64)
    sent = upconverted(tone, band)
    ideal = np.exp(2j * np.pi * (300e3 + centre) / rate * np.arange(round(2000 * band.step)))
    assert len(sent) == len(ideal) and np.abs(sent - ideal)[300:-300].max() < 0.003
    assert np.abs(Tuner(band, WIDEST_WAVEFORM)(0, sent)[1][50:1900] - tone[50:1900]).max() < 0.005


@pytest.mark.parametrize(
    ("level", "snr", "words"),
    [
        (-25, 20, None),
        (-8, 30, "lower this node's --gain by 17 dB"),
        (-60, 12, "raise this node's --gain by 22 dB"),
        (-47, 8, "raise its --tx-gain by 12 dB"),
    ],
)
def test_advice_names_the_gain_and_the_decibels(level, snr, words):
    advice = [*level_advice({"source1": {"level_dbfs": level, "snr_db": snr}, "relay": None}).values()]
    assert [words in own for own in advice] == [True] * bool(words)


def test_the_first_frames_come_as_soon_with_no_relay_as_with_one():
    phy = air_format(scenario := marc.load_scenario())

    def cycles_until_the_first(*relays):
        air, payload, got = (
            Air(scenario, AirSettings.read({}), 30, generators(0)),
            np.zeros((scenario.payload_bits, phy.frames), np.uint8),
            [],
        )
        nodes = {0: Node(phy, 0, payloads=lambda cycle: payload), 3: Node(phy, deliver=lambda *own: got.append(own))}
        steps = run_in_step(air, nodes | {own: Node(phy, own) for own in relays}, 8192)
        return next(air.now / phy.period for _ in steps if got)

    assert cycles_until_the_first() <= cycles_until_the_first(2) < 12
