"""The stream of a transmitter with no timed bursts, on a radio whose every sample is known."""

from collections import Counter

import numpy as np
import pytest

from gnuradio.marc.channel.noise import complex_noise
from gnuradio.marc.errors import InputError
from gnuradio.marc.radio.untimed.stream import UntimedStream
from gnuradio.marc.radio.waveforms.waveform import LEVEL

RATE, STEP, PERIOD, LENGTH, DEPTH, LEAD = 250_000, 1000, 30_000, 9000, 30_000, 100_000


class Radio:
    """A node sends in the first third of each period, and others that are 20 dB stronger in the rest."""

    def __init__(self, seed, echo_db=15, ppm=0):
        self.rng, self.now, self.speed, self.is_muted = np.random.default_rng(seed), 0, 1 + ppm / 1e6, False
        self.stream = UntimedStream(RATE, 1, DEPTH, self.mute, lambda: self.now / RATE / self.speed, self.rng)
        self.stream.longest_lead = 2 * LEAD
        self.host, self.device, self.taken = np.empty(0, np.complex64), np.empty(0, np.complex64), 0
        self.way_back = np.zeros(self.rng.integers(100, 3000), np.complex64)
        self.noise, self.count, self.next_burst = LEVEL * 10 ** (-echo_db / 20), 0, 4 * PERIOD
        self.air, self.lost, self.backlog, self.counts = [], 0, [], Counter()

    def mute(self, is_muted):
        self.is_muted = is_muted

    def run(self, seconds, host=True, driver=True, receiver=True):
        for _ in range(round(seconds * RATE / STEP)):
            if host:
                self._work()
            if driver and (room := min(16_000 - len(self.device), len(self.host))):
                self.device, self.host = np.append(self.device, self.host[:room]), self.host[room:]
                self.taken += room
            sent = np.pad(self.device[:STEP], (0, max(STEP - len(self.device), 0))) * (not self.is_muted)
            self.device, self.way_back = self.device[STEP:], np.append(self.way_back, sent)
            heard, self.way_back = self.way_back[:STEP], self.way_back[STEP:]
            self.air.append(np.abs(heard) > LEVEL / 2)
            others = 10 * LEVEL * (np.arange(self.now, self.now + STEP) % PERIOD > PERIOD // 3)
            self.backlog += [heard + complex_noise(self.rng, (STEP,)) * (self.noise + others)] * receiver
            self.now += STEP

    def _work(self):
        while self.backlog:
            lost = self.stream.hear(self.count, self.backlog.pop(0).astype(np.complex64))
            self.count, self.lost = self.count + STEP + lost, self.lost + lost
        while self.next_burst < self.count + LEAD:
            self.stream.add(
                self.next_burst, LEVEL * np.exp(7j * self.rng.random(LENGTH)).astype(np.complex64), 0, self.counts
            )
            self.next_burst += PERIOD
        self.host = np.append(self.host, self.stream.samples(self.taken, 4096, 10**6)[0])

    def bursts(self, after=0):
        """Gives the number of whole bursts since a time, and of the loud samples outside their slots."""
        loud = np.flatnonzero(np.concatenate(self.air))
        loud = loud[loud >= after * RATE]
        return int(np.sum(np.bincount(loud // PERIOD) == LENGTH)), int(np.sum(loud % PERIOD >= LENGTH))


@pytest.mark.parametrize(("echo_db", "ppm"), [(40, 0), (0, 0), (15, 150), (15, -150)])
def test_each_burst_is_in_its_slot_to_the_sample_whatever_the_echo_and_the_clock(echo_db, ppm):
    (radio := Radio(1, echo_db, ppm)).run(8)
    whole, outside = radio.bursts(after=3)
    assert whole >= 5 * RATE // PERIOD and not outside + radio.bursts()[1]
    assert not radio.stream.underflows + radio.counts.total()


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("stalled", ["host", "driver"])
def test_an_underflow_is_counted_and_sends_nothing_outside_a_slot(stalled, seed):
    (radio := Radio(seed)).run(1.5 + seed / 60)
    radio.run(0.15 + seed / 23, **{stalled: False})
    radio.run(2.5)
    assert (radio.stream.underflows, radio.lost, radio.bursts()[1]) == (1, 0, 0)
    assert radio.counts["withheld"] and radio.bursts(after=3.6)[0] >= 3


@pytest.mark.parametrize("seconds", [0.004, 0.1, 0.6])
def test_samples_that_the_receiver_lost_are_found_to_the_sample(seconds):
    (radio := Radio(2)).run(1.5)
    radio.run(seconds, receiver=False)
    radio.run(3)
    assert (radio.lost, radio.stream.underflows, radio.bursts()[1]) == (round(seconds * RATE), 0, 0)
    assert radio.bursts(after=4)[0] >= 3


@pytest.mark.parametrize("seconds", [1.5, 1.54, 1.58])
def test_a_gap_that_only_the_echo_shows_spoils_at_most_the_burst_that_it_hits_and_the_next(seconds):
    (radio := Radio(3)).run(seconds)
    radio.way_back = np.append(radio.way_back, np.zeros(5000, np.complex64))
    radio.run(2)
    assert radio.stream.underflows == 1 and 0 < radio.bursts()[1] <= 2 * 5000
    assert radio.bursts(after=2.8)[0] >= 4


def test_a_radio_that_does_not_hear_itself_is_refused_and_sends_no_burst():
    with pytest.raises(InputError, match="does not hear its own probe"):
        (radio := Radio(4, echo_db=-40)).run(10)
    assert radio.bursts() == (0, 0)
