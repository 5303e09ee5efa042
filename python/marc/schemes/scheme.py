"""What the engines and the blocks need of a coding system."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Bits
from ..channel.link import Link
from ..channel.signals import Reception, Transmission
from ..checking import checked
from ..errors import InputError
from .scenario import Scenario


class Transmitter(NamedTuple):
    symbols: int
    side_rows: int
    energy: float  # of one frame, in symbols of unit power


class Phase(NamedTuple):
    """A stretch of a link in which the same nodes transmit, as information theory sees it."""

    uses: float  # data symbols for each information bit of a source: a tail counts, and pilots do not
    transmitters: tuple[int, ...]
    nominal_uses: float | None = None  # the same with no tail, if that differs


class Scheme(ABC):
    """Nodes hold no state: each call maps a batch of frames to a batch, and no frame affects another."""

    settings: Scenario
    sources: int
    transmitters: list[Transmitter]  # the sources, then the relays
    links: list[Link]
    channel_uses: int  # the air time of a cycle, in symbols

    @abstractmethod
    def source(self, index: int, payload: Bits) -> Transmission:
        """`payload` is (payload bits, frames); the source adds the CRC."""

    @abstractmethod
    def relay(self, index: int, heard: Sequence[Reception]) -> Transmission:
        """`heard` follows the order of `links_into` this relay."""

    @abstractmethod
    def destination(self, heard: Sequence[Reception]) -> Bits:
        """Decisions of shape (sources, information bits, frames), each CRC included."""

    @abstractmethod
    def phases(self, link: Link) -> list[Phase]: ...

    @property
    def relays(self) -> int:
        return len(self.transmitters) - self.sources

    @property
    def destination_node(self) -> int:
        return len(self.transmitters)

    def links_into(self, node: int) -> list[Link]:
        return [link for link in self.links if link.receiver == node]

    def ebn0_total_db(self, snr_db: float) -> float:
        """Eb/N0 with the energy of tails, CRCs, pilots and relays counted."""
        energy = sum(transmitter.energy for transmitter in self.transmitters)
        return snr_db + 10 * math.log10(energy / (self.sources * self.settings.payload_bits))

    def node_name(self, node: int) -> str:
        """The same in every scheme: source1, source2..., relay1..., destination."""
        if node == self.destination_node:
            return "destination"
        return f"source{node + 1}" if node < self.sources else f"relay{node - self.sources + 1}"

    def run_cycles(self, payloads: Bits, carry: Callable[[Link, list[Transmission]], Reception]) -> Bits:
        """The destination's decisions on a batch of cycles; `carry` plays the channel."""
        frames, sent = payloads.shape[-1], list[Transmission]()

        def heard_by(node: int) -> list[Reception]:
            return [carry(link, [sent[t] for t in link.transmitters]) for link in self.links_into(node)]

        for index, payload in enumerate(payloads):
            sent.append(self.checked_transmission(index, self.source(index, payload), frames))
        for index, node in enumerate(range(self.sources, self.destination_node)):
            sent.append(self.checked_transmission(node, self.relay(index, heard_by(node)), frames))
        return self.checked_decisions(self.destination(heard_by(self.destination_node)), frames)

    def checked_payload(self, index: int, payload: Bits) -> Bits:
        _check_index("source", index, self.sources)
        return checked("payload", payload, np.uint8, (self.settings.payload_bits, None))

    def checked_receptions(self, heard: Sequence[Reception], relay: int | None = None) -> list[Reception]:
        """What a relay was handed, or else the destination."""
        if relay is not None:
            _check_index("relay", relay, self.relays)
        links = self.links_into(self.destination_node if relay is None else self.sources + relay)
        if len(heard) != len(links) or not all(isinstance(reception, Reception) for reception in heard):
            raise InputError(f"heard must list a Reception for each of the {len(links)} links into this node")
        receptions, frames = [], checked("heard[0].noise", heard[0].noise, np.float32, (None,)).size
        for number, (link, (samples, noise, gains, side)) in enumerate(zip(links, heard, strict=True)):
            name, side_rows = f"heard[{number}]", sum(self.transmitters[t].side_rows for t in link.transmitters)
            if link.reveals_gains:
                gains = checked(f"{name}.gains", gains, np.complex64, (math.prod(link.gain_shape), frames))
            if side_rows:
                side = checked(f"{name}.side", side, np.float32, (side_rows, frames))
            samples = checked(f"{name}.samples", samples, np.complex64, (link.antennas * link.length, frames))
            receptions.append(
                Reception(
                    samples,
                    checked(f"{name}.noise", noise, np.float32, (frames,)),
                    gains if link.reveals_gains else samples[:0],
                    side if side_rows else np.empty((0, frames), np.float32),
                )
            )
        return receptions

    def checked_transmission(self, node: int, sent: Transmission, frames: int) -> Transmission:
        name = f"what {type(self).__name__}.{'source' if node < self.sources else 'relay'} returned"
        if not isinstance(sent, tuple) or len(sent) != len(Transmission._fields):
            raise InputError(f"{name} is a {type(sent).__name__}; allowed: a Transmission")
        symbols = checked(f"`symbols` of {name}", sent[0], np.complex64, (self.transmitters[node].symbols, frames))
        return Transmission(symbols, checked(f"`side` of {name}", sent[1], np.float32, (None, frames)))

    def checked_decisions(self, decisions: Bits, frames: int) -> Bits:
        name, shape = f"what {type(self).__name__}.destination returned", (self.sources, self.settings.info_bits)
        return checked(name, decisions, np.uint8, (*shape, frames))


def _check_index(kind: str, index: int, count: int) -> None:
    if not (isinstance(index, int | np.integer) and 0 <= index < count):
        raise InputError(f"{kind} index {index!r} is not in this scenario, which has {count}; indices count from 0")
