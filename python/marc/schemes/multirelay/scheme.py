"""The `multirelay` nodes. Every node's frame spans the whole cycle, with zeros where it is silent."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Bits, Samples
from ...channel.link import Link
from ...channel.signals import Reception, Transmission
from ...coding.crc import append_crc, crc_passes
from ..scheme import Phase, Scheme, Transmitter
from .network_code import NetworkCode
from .receiver import Receiver
from .settings import MultirelayScenario
from .slots import plan_slots


class Multirelay(Scheme):
    settings: MultirelayScenario

    def __init__(self, settings: MultirelayScenario) -> None:
        self.settings, self.sources = settings, settings.sources
        self._turbo, self._parity, self._network = (
            settings.turbo_code,
            settings.parity_code,
            NetworkCode(settings),
        )
        phase1, phase2 = plan_slots(settings)
        self._slots = phase1 + phase2
        self.channel_uses = phase2[-1].uses.stop
        nodes = range(settings.sources + settings.relays)
        energies = [sum(s.uses.stop - s.uses.start for s in self._slots if node in s.bits_of) for node in nodes]
        self.transmitters = [
            Transmitter(self.channel_uses, self.sources * (n >= self.sources), energies[n]) for n in nodes
        ]

        def link(receiver: int, gains_db: list[float], uses: int, antennas: int) -> Link:
            one_block, fades = np.zeros(uses, np.int32), settings.fading != "awgn"
            return Link(receiver, tuple(range(len(gains_db))), tuple(gains_db), one_block, fades, antennas=antennas)

        into_relay, from_relay = settings.relay_gains_db()
        direct = [settings.direct_gain_db(source) for source in range(self.sources)]
        self.links = [
            *(
                link(n, [into_relay] * self.sources, phase1[-1].uses.stop, settings.relay_antennas)
                for n in nodes[self.sources :]
            ),
            link(len(nodes), direct + [from_relay] * settings.relays, self.channel_uses, settings.antennas),
        ]
        self._receivers = [
            Receiver(settings, k, phase1 if k.receiver in nodes else self._slots, self._network) for k in self.links
        ]

    def phases(self, link: Link) -> list[Phase]:
        heard = [slot for slot in self._slots if slot.uses.stop <= link.length and slot.bits_of]
        return [Phase((s.uses.stop - s.uses.start) / self.settings.info_bits, tuple(s.bits_of)) for s in heard]

    def source(self, index: int, payload: Bits) -> Transmission:
        packets = append_crc(self.checked_payload(index, payload), self.settings.crc_bits)
        return Transmission.of(self._modulate(index, self._turbo.encode(packets)))

    def relay(self, index: int, heard: Sequence[Reception]) -> Transmission:
        """Forwards the sources that passed their CRCs, and says which with a flag for each."""
        (reception,) = self.checked_receptions(heard, relay=index)
        packets = self._receivers[index].decode(reception)
        carried = np.array([crc_passes(packet, self.settings.crc_bits) for packet in packets])
        symbols = self._modulate(self.sources + index, self._parity.encode(self._network.mix(index, packets, carried)))
        return Transmission.of(symbols * carried.any(axis=0), carried.astype(np.float32))

    def destination(self, heard: Sequence[Reception]) -> Bits:
        return self._receivers[-1].decode(self.checked_receptions(heard)[0])

    def _modulate(self, node: int, codewords: Bits) -> Samples:
        symbols = np.zeros((self.channel_uses, codewords.shape[1]), np.complex64)
        for slot in self._slots:
            if node in slot.bits_of:
                symbols[slot.uses] = slot.constellation.map(codewords, slot.bits_of[node])
        return symbols
