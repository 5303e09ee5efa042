"""Rounds with real codes, pilots and noise."""

from __future__ import annotations

import numpy as np

from ..arrays import Bits, Flags, Indices, Reals, Samples, Soft
from ..channel.link import Link
from ..coding.crc import append_crc
from ..decoding.observations import Observation, estimated
from ..decoding.own_slots import OwnSlots
from ..modem.demapper import demap
from ..modem.frame import Frame
from ..network.model import Network
from .channel import RoundChannel, by_ends, fades_last, mean_snrs, measured_snrs
from .mode import Mode
from .protocol import Allocation, Medium, Status
from .receiver import HarqReceiver
from .slot_bits import piece_bits, pieces_of
from .soft_buffers import Pieces


class SimulatedMedium(Medium):
    """It plays the sources' slots when it is made. `measured` then has the SNR that each link's receiver has found."""

    def __init__(self, mode: Mode, network: Network, channel: RoundChannel, payloads: Bits) -> None:
        self.mode, self._network, self._channel, settings = mode, network, channel, mode.settings
        (sources, _, count), nodes = payloads.shape, range(len(network.names))
        self._nodes = [HarqReceiver(mode, sources, count) for _ in nodes]
        self.status = Status(*(np.zeros((len(nodes), sources, count), kind) for kind in (bool, float, int)))
        rounds, measured = np.arange(count), dict[Link, Reals]()
        whole = Pieces(0 * rounds, 0 * rounds, np.full(count, mode.buffer.first))
        for source, payload in enumerate(payloads):
            frames, own = append_crc(payload, settings.crc_bits), self._nodes[source]
            own.buffers.accept(own.frames(source, rounds), frames)
            symbols = mode.first.modulate(piece_bits(mode, frames, whole, mode.buffer.first))
            for link in self._links_from(source):
                soft, measured[link] = self._heard(link, 0, mode.first, symbols, rounds)
                self._nodes[link.receiver].buffers.add(own.frames(source, rounds), soft, whole)
        measured |= channel.probe(mode.settings, [link for relay in network.relays for link in self._links_from(relay)])
        self.measured = by_ends(network, measured)
        self.snrs = self.measured if fades_last(settings) else mean_snrs(network, measured, channel.snr_db, count)
        self._decode({node: np.ones((sources, count), bool) for node in nodes})

    def send(self, slot: int, allocation: Allocation) -> None:
        served = dict[int, Flags]()
        for sender, place in np.unique([allocation.sender, allocation.constellation], axis=1).T:
            own = allocation.of((allocation.sender == sender) & (allocation.constellation == place))
            frame, node = self.mode.extra(self.mode.constellations[place]), self._nodes[sender]
            pieces, bits = pieces_of(own, frame.code_bits), np.zeros((frame.code_bits, len(own.rounds)), np.uint8)
            for source, piece in enumerate(pieces):
                if (has := piece.counts > 0).any():
                    frames = node.buffers.decisions(node.frames(source, own.rounds[has]))
                    bits[:, has] ^= piece_bits(self.mode, frames, piece.of(has), frame.code_bits)
            symbols = frame.modulate(bits)
            for link in self._links_from(sender):
                wanted = (own.shares > 0) & ~self.status.holds[link.receiver][:, own.rounds]
                if (listens := wanted.any(axis=0)).any():
                    rounds = own.rounds[listens]
                    soft, _ = self._heard(link, slot, frame, symbols.compress(listens, axis=1), rounds)
                    self._nodes[link.receiver].receive(rounds, soft, [p.of(listens) for p in pieces], own.xor[listens])
                    served.setdefault(link.receiver, np.zeros_like(self.status.holds[0]))[:, own.rounds] = wanted
        self._decode(served)

    def decisions(self) -> Bits:
        """Gives the last word on each source's frames, from the node at which they have to arrive."""
        return np.stack([self._nodes[sink].decisions(source) for source, sink in enumerate(self._network.sinks)])

    def _links_from(self, sender: int) -> list[Link]:
        return [link for link in self._channel.fades if link.transmitters == (sender,)]

    def _heard(self, link: Link, slot: int, frame: Frame, symbols: Samples, rounds: Indices) -> tuple[Soft, Reals]:
        """Gives the soft bits that a link's receiver makes of a frame, and the SNR that it measures."""
        settings, clip = self.mode.settings, self.mode.clip
        estimate = estimated(frame, self._channel.carry(link, slot, frame, symbols, rounds))
        soft = clip.limit(demap(frame, estimate.samples, estimate.gains, estimate.noise, clip.form))
        if settings.refines_gains:
            soft = OwnSlots([frame], clip, refines_gains=True).refine(0, Observation(estimate, soft), None).soft
        return soft, measured_snrs(estimate, frame)

    def _decode(self, served: dict[int, Flags]) -> None:
        for node, flags in served.items():
            receiver, frames = self._nodes[node], np.flatnonzero(flags)
            receiver.decode(flags)
            holds, information, wanted = (own[node].reshape(-1) for own in self.status)
            holds[:], frames = receiver.buffers.holds, frames[~receiver.buffers.holds[frames]]
            information[frames], wanted[frames] = receiver.buffers.information(frames), receiver.buffers.wanted(frames)
