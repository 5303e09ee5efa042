"""The parts that follow a burst's gain and noise, against brute force and closed forms."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gnuradio.marc.channel.noise import complex_noise
from gnuradio.marc.radio.waveforms.gain_tracking import _STEP_POWERS, divided_by_gain, track_gain
from gnuradio.marc.radio.waveforms.noise_tracking import equivalent_noise, stretch_powers, track_noise
from gnuradio.marc.radio.waveforms.trellis_path import cheapest_path

PLACES = np.concatenate([np.arange(128), np.arange(128, 2600, 17)])


@given(st.integers(0, 1000), st.floats(0, 2))
def test_no_path_is_cheaper(seed, price):
    costs = np.random.default_rng(seed).random((6, 3))

    def total(path):
        return costs[range(6), path].sum() + price * np.count_nonzero(np.diff(path))

    assert total(cheapest_path(costs, price)) <= min(map(total, itertools.product(range(3), repeat=6))) + 1e-5


def test_a_steady_gain_is_the_weighted_mean(rng):
    weights = rng.uniform(0.1, 1, len(PLACES))
    measured = 2j + 0.3 * complex_noise(rng, PLACES.shape) / np.sqrt(weights)
    track = track_gain(measured, PLACES, weights)
    assert track.is_steady
    np.testing.assert_allclose(track.gains, np.average(measured, weights=weights))


def test_a_wandering_gain_is_the_least_squares_solution_for_one_of_the_walks(rng):
    measured = np.exp(1j * np.sin(PLACES / 300)) + 0.1 * complex_noise(rng, PLACES.shape)
    track, steps = track_gain(measured, PLACES, np.ones(len(PLACES))), np.diff(np.eye(len(PLACES)), axis=0)
    roughness = steps.T @ (steps / np.diff(PLACES)[:, None])
    solutions = [np.linalg.solve(np.eye(len(PLACES)) + roughness / power, measured) for power in _STEP_POWERS[1:]]
    assert min(np.abs(solution - track.gains).max() for solution in solutions) < 1e-9
    assert track.phase_drift(PLACES) == pytest.approx(np.sin(np.arange(2600) / 300).std(), rel=0.05)
    divided, _ = divided_by_gain(np.ones(2600, np.complex64), track.gains, PLACES)
    np.testing.assert_allclose(1 / divided, np.interp(np.arange(2600), PLACES, track.gains), atol=1e-5)


@pytest.mark.parametrize("extra", [0, 0.2, 3, 1000])
def test_noise_is_measured_inside_a_pulse_and_outside_it(extra, rng):
    true_noise = 0.01 + extra * (np.abs(np.arange(2600) - 1500) < 150)
    noise = complex_noise(rng, (2600,)) * np.sqrt(true_noise)
    received = (1j ** rng.integers(0, 4, 2600) + noise).astype(np.complex64)
    found = track_noise(np.abs(noise[PLACES]) ** 2, PLACES, stretch_powers(received), np.ones(325))
    assert np.concatenate([found[:164], found[211:]]) == pytest.approx(0.01, rel=0.25)
    assert np.median(found[172:203]) == pytest.approx(0.01 + extra, rel=0.6)  # from 17 pilots


def test_half_a_burst_at_15_has_the_capacity_of_a_whole_one_at_3():
    assert 1 / equivalent_noise(np.array([1 / 15, 1e12])) == pytest.approx(3)
