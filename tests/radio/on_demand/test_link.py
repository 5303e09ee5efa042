"""Networks with feedback on the simulated air. `Link` checks that nothing is altered, doubled or out of order."""

import statistics

import numpy as np
import pytest
from gnuradio import marc
from link_support import Link

from gnuradio.marc.radio.mac.node import Node
from gnuradio.marc.radio.transport.duplex import Duplex
from gnuradio.marc.radio.transport.files.acknowledged import AcknowledgedFiles
from gnuradio.marc.radio.transport.files.sender import file_senders
from gnuradio.marc.radio.transport.packets import LONG_CAPACITY
from gnuradio.marc.radio.transport.receive_queue import ReceiveQueue

UP, DOWN, RELAY, DESTINATION = (0, 3), (3, 0), 2, 3
slow = pytest.mark.slow


def gaps(link):
    return sum(own[-1] + 1 - len(own) for own in link.got.values() if own)


def test_an_idle_network_is_nearly_silent_and_a_lone_packet_needs_no_request():
    link = Link(absent=[1])
    link.run(1.5)
    assert max(link.duty(0.8).values()) < 0.04
    for _ in range(4):
        link.put(*UP, size=84)
        link.put(*DOWN, size=84)
        link.run(0.15)
    assert len(link.got[UP]) == len(link.got[DOWN]) == 4
    assert statistics.median(link.delays[UP]) + statistics.median(link.delays[DOWN]) < 0.18


@slow
def test_two_busy_sources_share_the_air_and_one_alone_takes_it_all():
    link = Link(33)
    link.busy = {UP, (1, 3)}
    link.run(3.5)
    both = link.run(8)
    assert both[UP] == pytest.approx(both[1, 3], rel=0.1)
    link.busy = {UP}
    link.run(1.8)
    assert link.run(2)[UP] > 1.8
    assert not gaps(link)


@slow
def test_a_cut_link_stalls_briefly_and_frames_that_cross_at_the_relay_are_network_coded():
    link = Link(25, absent=[1])
    link.busy = {UP, DOWN}
    link.run(2.5)
    link.change(blocked="source1")
    link.run(2.5)
    for flow in UP, DOWN:
        assert np.diff(np.add(link.delays[flow], link.sent_at[flow][: len(link.got[flow])])).max() < 2
    rates = link.run(2)
    assert rates[UP] + rates[DOWN] > 1.0  # with no XOR, each frame would take two turns: 0.556 * 6.3 * 0.8 / 2 at best
    assert min(link.nodes[node].counts["network-coded"] for node in (0, DESTINATION)) > 10
    assert not gaps(link)


@slow
def test_restarts_and_lost_reports_never_deliver_anything_twice():
    link = Link(18, absent=[1], air={"late_share": 0.05}, feedback_loss=0.1)
    link.busy = {UP, DOWN}
    link.run(5, until=lambda: link.got[UP] and link.got[DOWN])
    for node in 0, DESTINATION, RELAY:
        link.kill(node)
        link.run(0.2)
        link.start(node)
        marks = {flow: len(link.sent_at[flow]) for flow in (UP, DOWN)}
        link.run(7, until=lambda marks=marks: all(link.got[flow][-1] > mark for flow, mark in marks.items()))
        assert all(link.got[flow][-1] > mark for flow, mark in marks.items()), node


@slow
def test_a_folder_goes_on_after_either_end_restarts(tmp_path, rng):
    (folder := tmp_path / "data/deep").mkdir(parents=True)
    (tmp_path / "data/empty").mkdir()
    contents = {"data/deep/large": rng.bytes(900_000), "data/none": b"", "data/small": b"text"}
    for name, content in contents.items():
        (tmp_path / name).write_bytes(content)
    link = Link(33, absent=[1, RELAY], out=tmp_path / "out")

    def send():
        files = link.queues[0][DESTINATION].files = AcknowledgedFiles(file_senders([folder.parent], LONG_CAPACITY))
        return files

    files = send()
    link.run(10, until=lambda: files.files[0].lacking < 350)
    link.inboxes[DESTINATION].finish()
    link.start(DESTINATION)
    link.run(10, until=lambda: link.inboxes[DESTINATION].decoded[0] > 300)
    link.start(0)
    files, before = send(), link.inboxes[DESTINATION].decoded[0]
    link.run(20, until=lambda: files.is_over)
    assert all(file.is_stored for file in files.files)
    assert (link.inboxes[DESTINATION].decoded[0] - before) * 476 < 600_000
    received = tmp_path / "out/source1"
    assert {
        str(own.relative_to(received)): own.read_bytes() for own in received.rglob("*") if own.is_file()
    } == contents
    assert (received / "data/empty").is_dir()


@slow
@pytest.mark.parametrize(
    ("flows", "keys"),
    [
        ([(0, 1), (1, 0)], {"traffic": "two-way", "relays": 2}),
        ([(0, 1)], {"traffic": "two-way", "relays": 0, "combining": "none"}),
        ([(0, 4), (4, 2)], {"sources": 3, "code": "1,15/13", "info_bits": 1021, "combining": "chase"}),
    ],
)
def test_other_networks_and_codes_lose_nothing(flows, keys):
    link = Link(17, **keys)
    link.busy = set(flows)
    link.run(8, until=lambda: all(len(link.got[flow]) > 30 for flow in flows))
    assert all(len(link.got[flow]) > 30 for flow in flows)
    assert not gaps(link)


@slow
def test_a_scheduler_of_ones_own_decides_on_the_air():
    @marc.register("never")
    class Never(marc.Scheduler):
        def choose(self, state):
            return state.best(np.full(state.holds.shape, -np.inf))

    link = Link(12, absent=[1], scheduler="never", link_adaptation=False)
    link.busy = {UP}
    link.run(4)
    assert gaps(link) > 5 and len(link.got[UP]) > 50
    assert not link.nodes[RELAY].counts["sent"]


@slow
def test_each_node_keeps_to_its_duty_cycle():
    shares = {0: 0.15, RELAY: 0.1, DESTINATION: 0.06}
    link = Link(
        25, absent=[1], air={"blocked": "source1"}, options={n: {"duty_cycle": own} for n, own in shares.items()}
    )
    link.busy = {UP, DOWN}
    link.run(2)
    for node, share in link.duty(4).items():
        assert shares[node] / 2 < share < shares[node] + 0.004  # it may have saved up 16,000 samples
    assert link.got[UP] and link.got[DOWN]


@slow
@pytest.mark.long
def test_goodput_on_the_air_is_70_percent_of_the_batch_engines():
    scenario = marc.load_scenario("adaptive")
    air, batch = (
        marc.sweep(scenario, snr=20, cycles=cycles, engine=own, jobs=1)[0]
        for own, cycles in (("radio", 1024), ("batch", 272))
    )
    assert 0.7 < air.rate("goodput").value / batch.rate("goodput").value < 1.2
    assert air.rate("fer").value == 0


@slow
def test_a_relay_may_join_late_and_lose_its_link_from_the_source():
    """Round 150 of a flow looks like one before round 0, and a relay that hears nothing still has to say so."""
    link = Link(30, absent=[1, RELAY])
    link.run(1.5)
    origin, sink = link.nodes[0].station.flows.origins[0], link.nodes[DESTINATION].station.flows.sinks[0]
    origin.done = origin.next = 150
    sink.listener.close_before(150)
    link.start(RELAY)

    def trickle(seconds):
        for _ in range(round(seconds / 0.2)):
            link.put(*UP)
            link.run(0.2)

    link.change(blocked="source1")
    trickle(2.4)
    link.change(blocked="none", **{"links.source1-relay1.gain_db": -np.inf})
    trickle(1)
    link.run(4, until=lambda: len(link.got[UP]) == len(link.sent_at[UP]))
    assert link.got[UP] == list(range(17))


@pytest.mark.parametrize("crosses", [False, True])
def test_a_listener_at_the_destination_gets_all_that_was_not_xored_and_else_names_that_cause(crosses):
    link, heard = Link(sources=1, air={"blocked": "source1"}), []
    inbox = ReceiveQueue(link.phy.settings, None, lambda origin, data: heard.append(data))
    listener = Node(link.phy, traffic=Duplex(link.phy.settings, {}, inbox))
    link.on_samples = lambda received: listener.feed(received.time, received.samples)
    link.busy = {(0, 2), (2, 0)} if crosses else {(0, 2)}
    link.run(4)
    assert len(link.got[0, 2]) > 50
    assert (len(heard) < len(link.got[0, 2]) - 10, "xor" in listener.remarks()) == (crosses, crosses)
