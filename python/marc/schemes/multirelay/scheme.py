"""The `multirelay` nodes. Every node's frame spans the whole cycle, with zeros where it is silent."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Bits, Samples
from ...channel.link import Link
from ...channel.signals import Reception, Transmission
from ...coding.crc import append_crc, crc_passes
from ...config.registry import register
from ..arguments import checked_payload, checked_receptions
from ..scheme import Phase, Scheme, Slot, Transmitter
from .network_code import NetworkCode
from .receiver import Receiver
from .settings import MultirelayScenario
from .slots import plan_slots


@register("multirelay")
class Multirelay(Scheme):
    scenario_class = MultirelayScenario
    why_not_on_air = "its nodes may transmit at once, and its destination may have several antennas"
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
            senders = tuple(range(len(gains_db)))
            return Link(receiver, senders, tuple(gains_db), one_block, fades, True, antennas, settings.rician_k)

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

    @property
    def schedule(self) -> list[Slot]:
        return [Slot(slot.uses.stop - slot.uses.start, tuple(slot.bits_of)) for slot in self._slots]

    def phases(self, link: Link) -> list[Phase]:
        audible = [slot for slot in self._slots if slot.uses.stop <= link.length and slot.bits_of]
        return [Phase((s.uses.stop - s.uses.start) / self.settings.info_bits, tuple(s.bits_of)) for s in audible]

    def source(self, index: int, payload: Bits) -> Transmission:
        packets = append_crc(checked_payload(self, index, payload), self.settings.crc_bits)
        return Transmission.of(self._modulate(index, self._turbo.encode(packets)))

    def relay(self, index: int, heard: Sequence[Reception]) -> Transmission:
        """Forwards the sources that passed their CRCs, and says which with a flag for each."""
        (reception,) = checked_receptions(self, heard, relay=index)
        packets = self._receivers[index].decode(reception)
        included = np.array([crc_passes(packet, self.settings.crc_bits) for packet in packets])
        symbols = self._modulate(
            self.sources + index, self._parity.encode(self._network.encode(index, packets, included))
        )
        return Transmission.of(symbols * included.any(axis=0), included.astype(np.float32))

    def destination(self, heard: Sequence[Reception]) -> Bits:
        return self._receivers[-1].decode(checked_receptions(self, heard)[0])

    def _modulate(self, node: int, codewords: Bits) -> Samples:
        symbols = np.zeros((self.channel_uses, codewords.shape[1]), np.complex64)
        for slot in self._slots:
            if node in slot.bits_of:
                symbols[slot.uses] = slot.constellation.map(codewords, slot.bits_of[node])
        return symbols
