"""What keeps a node's calls short. How long they take is for `scripts/bench radio`."""

import itertools
import subprocess
import sys
import threading

import numpy as np
import pytest
from gnuradio import marc
from radio_support import Network
from support import ROOT

from gnuradio.marc.coding.crc import append_crc
from gnuradio.marc.radio.mac.node import Node
from gnuradio.marc.radio.transport.files.receiver import FileReceiver
from gnuradio.marc.radio.transport.packets import Kind, Packet, PacketFormat
from gnuradio.marc.radio.transport.receive_queue import ReceiveQueue


def test_the_cycles_that_waited_for_a_relay_are_decoded_a_few_at_a_time():
    network, calls = Network(), []
    del network.nodes[2], network.nodes[3]
    samples = np.concatenate([received.samples for received in itertools.islice(network.steps, 160)])
    node = Node(network.phy, deliver=lambda cycles, _: calls.append([cycle.number for cycle in cycles]))
    for first in range(0, len(samples), 8192):
        node.feed(first, samples[first : first + 8192])
    numbers = [number for call in calls for number in call]
    assert max(map(len, calls)) == 4
    assert numbers == list(range(numbers[0], numbers[0] + len(numbers)))
    assert len(numbers) >= 160 - 2 - 5 - 3, "it has caught up: but for the start, the relay's delay and a part batch"


def test_a_last_cycle_does_not_wait_for_others_for_long():
    network, delivered = Network(), []
    node = Node(network.phy, deliver=lambda cycles, _: delivered.extend(cycles))
    node.feed(0, network.burst())
    for first in range(network.phy.turns[0].burst.length, 130 * network.phy.period, 1 << 16):
        node.feed(first, np.zeros(1 << 16, np.complex64))
    assert len(delivered) == 1


PROGRAM = """
import sys
from gnuradio import marc
from gnuradio.marc.kernels.cache import KernelCache
from gnuradio.marc.radio.front_end.tuner import Band
from gnuradio.marc.radio.mac.monitor import Monitor
from gnuradio.marc.radio.mac.node import Node
from gnuradio.marc.radio.mac.warm_up import warm_up
from gnuradio.marc.radio.transport.receive_queue import ReceiveQueue
from radio_support import Network

keys = eval(sys.argv[1])
network = Network(6, scenario=marc.load_scenario(keys.pop("base", "default"), **keys), late_share=0.1)
monitor, queue = Monitor(network.phy), ReceiveQueue(network.phy.scheme.settings, None)
warm_up(network.phy, displays=True)
for number in network.nodes if network.phy.has_beacon else ():
    warm_up(network.phy, number, network.phy.antennas[number])


def deliver(cycles, decisions):
    monitor.displays(cycles, decisions, network.destination.sink.decoder.without_the_relays(cycles))
    queue.accept(decisions)


def load(cache, *arguments, usual=KernelCache.load):
    callers = [frame.f_code.co_name for frame, _ in __import__("traceback").walk_stack(None)]
    if "feed" in callers:
        print(cache._stem)
    return usual(cache, *arguments)


KernelCache.load = load
if network.phy.has_beacon:
    network.destination.sink._deliver = deliver
else:
    network.nodes[3] = Node(network.phy, deliver=deliver, band=Band(1.00001e6, 250e3, 100))
network.run(60 if network.phy.has_beacon else 150)
assert all(queue.decoded) and all(queue.failed)
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"relay": "dmf"},
        {"relay": "none"},
        {"algorithm": 1},
        {"code": "turbo-half:1,15/13"},
        {"base": "multirelay"},
        {"base": "wideband"},
    ],
    ids=str,
)
def test_no_kernel_is_loaded_once_a_node_has_warmed_up(keys):
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM, repr(keys)], cwd=ROOT / "tests", capture_output=True, text=True
    )
    assert (done.returncode, done.stdout) == (0, ""), done.stderr


def test_a_stalled_disk_holds_nothing_up_and_its_error_is_not_lost(tmp_path, monkeypatch):
    scenario, disk, written = marc.load_scenario(), threading.Event(), []

    def write(receiver, packet):
        assert disk.wait(60)
        written.append(packet.number)
        if packet.number == 2:
            raise OSError("the disk is full")

    monkeypatch.setattr(FileReceiver, "accept", write)
    queue = ReceiveQueue(scenario, tmp_path, is_live=True)
    queue.accept([append_crc(PacketFormat(scenario).pack([Packet(Kind.FILE, 1, n) for n in range(4)]), 32)])
    assert (queue.decoded[0], written) == (4, [])
    disk.set()
    with pytest.raises(OSError, match="disk is full"):
        queue.finish()
    assert written == [0, 1, 2, 3]
