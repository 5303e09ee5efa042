"""The control messages and plans of air format 3, and what a node makes of any that it may be sent."""

import random
from collections import Counter
from typing import get_args, get_type_hints

import numpy as np
import pytest
from gnuradio import marc
from hypothesis import given
from hypothesis import strategies as st
from link_support import Link

from gnuradio.marc.channel.noise import complex_noise
from gnuradio.marc.radio.formats.air_format import air_format
from gnuradio.marc.radio.formats.cells import CYCLE_ROWS, MOST_ROWS, cells_of_all, modulated, rows_for
from gnuradio.marc.radio.formats.control import Control, Request, control_notes, read_control
from gnuradio.marc.radio.mac.node import Node
from gnuradio.marc.radio.on_demand.links import LinkMeter, snrs_at
from gnuradio.marc.radio.on_demand.planning import plan_for, turns_in
from gnuradio.marc.radio.waveforms.header import ScheduledHeader


def drawn(kind, rng):
    if isinstance(kind, type):
        return kind(*(drawn(own, rng) for own in get_type_hints(kind, include_extras=True).values()))
    inner, width = kind.__origin__, kind.__metadata__[0]
    if width == "set":
        return rng.choice([-1, 0, rng.getrandbits(rng.randrange(1, 64))])
    if inner is int:
        return rng.choice([0, 1, 2**width - 1, rng.getrandbits(width)])
    return tuple(drawn(get_args(inner)[0], rng) for _ in range(rng.randrange(min(2**width, 3))))


def spoilt(value, rng, kind=Control):
    """Gives a message with a few of its fields drawn anew."""
    if isinstance(kind, type):
        kinds = get_type_hints(kind, include_extras=True).values()
        return kind(*(spoilt(own, rng, own_kind) for own, own_kind in zip(value, kinds, strict=True)))
    if rng.random() < 0.04:
        return drawn(kind, rng)
    return value if isinstance(value, int) else tuple(spoilt(own, rng, get_args(kind.__origin__)[0]) for own in value)


@given(st.integers(0, 2**32))
def test_any_message_reads_as_it_was_written(seed):
    control = drawn(Control, random.Random(seed))
    notes = control_notes(control)
    assert read_control(notes) == read_control([None, *notes]) == control
    assert read_control(notes[:-1]) is read_control([*notes[:-1], None]) is None


@given(st.lists(st.binary(min_size=16, max_size=16), max_size=8))
def test_any_notes_give_a_message_or_none(rests):
    control = read_control([b"\x03" + rest for rest in rests])
    assert control is None or read_control(control_notes(control)) == control


def fuzz_the_nodes(seed, seconds):
    """Every node gets spoilt copies of the bursts that it hears, beside the true ones."""
    link, rng, count = Link(20, seed=seed, absent=[1]), random.Random(seed), Counter()
    link.busy = {(0, 3), (3, 0)}
    link._arrive = lambda *_: None  # with no key, a forger can alter and repeat datagrams
    for node in link.nodes.values():

        def take(burst, truly=node.station.take):
            truly(burst)
            if burst.control and rng.random() < 0.5:
                count["spoilt"] += 1
                header = burst.header._replace(
                    cycle=rng.getrandbits(16), turn=rng.getrandbits(9), hops=rng.getrandbits(3)
                )
                control = read_control(control_notes(spoilt(burst.control, rng)))
                fits = cells_of_all(control.pieces) <= len(burst.frames) and all(
                    p.rail_bits <= 4 for p in control.pieces
                )
                if burst.frames.size and not fits:  # the receiver would give no symbols
                    return
                truly(burst._replace(control=control, header=header if rng.random() < 0.05 else burst.header))

        node.station.take = take
    link.run(seconds)
    return count["spoilt"]


@pytest.mark.parametrize("seed", [0, *(pytest.param(own, marks=pytest.mark.slow) for own in (1, 2))])
def test_no_message_stops_a_node(seed):
    assert fuzz_the_nodes(seed, 2.5) > 20


def test_no_header_stops_a_receiver(rng):
    phy, chance = air_format(marc.load_scenario("adaptive")), random.Random(0)
    node, time = Node(phy, 2), 0
    for _ in range(60):
        notes = control_notes(drawn(Control, chance))[:20]
        sent = ScheduledHeader(254, phy.digest, 5, 0, 7, 0, 0, rows_for(len(notes), 0, 300), len(notes), 0, 0)
        said = sent._replace(role=chance.choice([0, 16, 31]), rows=chance.choice([sent.rows, chance.getrandbits(8)]))
        with pytest.MonkeyPatch.context() as patch:
            from gnuradio.marc.radio.formats import cells

            said = said._replace(notes=chance.choice([sent.notes, chance.getrandbits(6)]))
            patch.setattr(cells, "header_symbols", lambda _, said=said, real=cells.header_symbols: real(said))
            samples = np.pad(modulated(sent, notes, np.ones(300, np.complex64)), 500)
        node.feed(time, samples + 0.01 * complex_noise(rng, samples.shape))
        time += len(samples)
    assert node.counts["source1 detected"] + node.counts["destination detected"] > 5


REQUESTS = st.builds(Request, st.integers(1, 127), st.integers(0, 511), st.integers(0, 8))


@given(st.integers(1, 8), st.integers(0, 8), st.integers(0, 300), st.data())
def test_turns_never_overlap_or_leave_their_cycle(sources, relays, cycle, data):
    nodes = range(sources + relays + 1)
    requests = data.draw(st.dictionaries(st.sampled_from(nodes), REQUESTS)) | {nodes[-1]: data.draw(REQUESTS)}
    plan = plan_for(cycle, requests, len(nodes), nodes, nodes[sources:-1])
    turns = sorted(own for node in nodes for own in turns_in(plan, node, nodes[-1]))
    assert turns[0] == next(turns_in(plan, nodes[-1], nodes[-1])) and turns[0][0] == 0
    assert all(
        start + rows < after
        for (start, rows), after in zip(turns, [*(own for own, _ in turns[1:]), CYCLE_ROWS + 1], strict=True)
    )
    assert max(rows for _, rows in turns) <= MOST_ROWS


def test_air_goes_equally_to_each_busy_flow_that_can_use_it():
    requests = {0: Request(10, 456, 1), 1: Request(10, 20, 1), 2: Request(10, 50, 0), 3: Request(10, 456, 2)}
    first, small, relay, destination = (own - 19 for own in plan_for(0, requests, 4, range(4), [2]).rows)
    assert (small, relay) == (20, 50)
    assert destination == pytest.approx(2 * first, abs=2)


def test_a_links_quartiles_give_back_rayleighs_law(rng):
    estimates = []
    for _ in range(200):
        meter = LinkMeter(0)
        for serial, snr in enumerate(rng.exponential(100, 24)):
            meter.hear(serial, 10 * np.log10(snr))
        estimates.append(snrs_at(meter.report(0), np.array([0.1, 0.5])))
    true = -100 * np.log1p(-np.array([0.1, 0.5]))
    assert 10 * np.log10(np.median(estimates, axis=0) / true) == pytest.approx(0, abs=1.5)
