"""A network with feedback in one thread, whose every datagram can be checked."""

import hashlib
from collections import defaultdict

from gnuradio import marc

from gnuradio.marc.channel.randomness import generators
from gnuradio.marc.radio.emulator.air import Air, run_in_step
from gnuradio.marc.radio.emulator.changes import change_air
from gnuradio.marc.radio.emulator.settings import AirSettings
from gnuradio.marc.radio.formats.air_format import air_format
from gnuradio.marc.radio.mac.node import Node
from gnuradio.marc.radio.transport.duplex import Duplex
from gnuradio.marc.radio.transport.packets import LONG_CAPACITY
from gnuradio.marc.radio.transport.receive_queue import ReceiveQueue
from gnuradio.marc.radio.transport.send_queue import SendQueue

STEP = 8192


def datagram(origin, sink, number, size):
    return number.to_bytes(4, "big") + hashlib.shake_128(bytes([origin, sink]) + b"%d" % number).digest(size - 4)


class Link:
    """`busy` has the flows that always have data. `got` has each flow's numbers, `delays` their seconds on the way."""

    def __init__(self, snr_db=25, absent=(), air=None, seed=0, options=None, out=None, **keys):
        scenario = marc.load_scenario("adaptive", **keys)
        self.phy, self.out, self.options = air_format(scenario), out, options or {}
        self.air = Air(scenario, AirSettings.read(air or {}), snr_db, generators(seed))
        self.busy, self.got, self.delays, self.sent_at = set(), defaultdict(list), defaultdict(list), defaultdict(list)
        self.queues, self.inboxes, self.nodes, self._runs = {}, {}, {}, iter(range(1000 + seed, 65535, 977))
        for number in range(len(self.phy.names)):
            if number not in absent and (number in self.phy.relays or number not in self.phy.network.relays):
                self.start(number)
        self.on_samples = lambda received: None  # takes the destination's
        self._steps = run_in_step(self.air, self.nodes, STEP)

    @property
    def seconds(self):
        return self.air.now / 1e6

    def start(self, number):
        peers = [sink for origin, sink in self.phy.flows if origin == number]
        self.queues[number] = {peer: SendQueue(LONG_CAPACITY, 1e9) for peer in peers}
        self.inboxes[number] = ReceiveQueue(
            self.phy.settings, self.out, lambda origin, data: self._arrive(origin, number, data), node=number
        )
        traffic = Duplex(self.phy.settings, self.queues[number], self.inboxes[number]) if peers else None
        self.nodes[number] = Node(
            self.phy, number, traffic=traffic, run=next(self._runs), **self.options.get(number, {})
        )
        if self.air.now:
            self.air.switch_on(number)

    def kill(self, number):
        del self.nodes[number], self.queues[number]

    def change(self, **changes):
        change_air(self.air, changes)

    def put(self, origin, sink, size=1000):
        times = self.sent_at[origin, sink]
        self.queues[origin][sink].live.put(datagram(origin, sink, len(times), size))
        times.append(self.seconds)

    def run(self, seconds, until=lambda: False):
        """Gives each flow's Mbit/s meanwhile, which are also bits a sample, for datagrams of 1,000 bytes."""
        began, before = self.seconds, {flow: len(own) for flow, own in self.got.items()}
        while self.seconds < began + seconds and not until():
            for origin, sink in self.busy:
                while origin in self.queues and self.queues[origin][sink].bytes < 100_000:
                    self.put(origin, sink)
            for queue in (own for queues in self.queues.values() for own in queues.values()):
                queue.advance(STEP / 1e6)
            self.on_samples(next(self._steps))
        return defaultdict(
            float, {flow: (len(own) - before.get(flow, 0)) * 8e-3 / seconds for flow, own in self.got.items()}
        )

    def duty(self, seconds):
        """Gives the share of that time for which each node transmits."""
        before = self.air.sent.copy()
        self.run(seconds)
        return {node: (self.air.sent[node] - before[node]) / seconds / 1e6 for node in self.nodes}

    def _arrive(self, origin, sink, data):
        number, got = int.from_bytes(data[:4], "big"), self.got[origin, sink]
        assert data == datagram(origin, sink, number, len(data)), "altered"
        assert not got or number > got[-1], "twice, or out of order"
        got.append(number)
        self.delays[origin, sink].append(self.seconds - self.sent_at[origin, sink][number])
