"""The links of a batch of rounds, slot by slot."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Indices, Reals, Samples
from ..channel.link import Link
from ..channel.randomness import Draws
from ..channel.signals import Reception, Transmission
from ..decoding.observations import Estimate, estimated
from ..kernels import empty
from ..modem.frame import Frame
from ..network.model import Network


def round_links(settings: Any, network: Network) -> list[Link]:
    """Lists the links of a network with feedback. Each has a "symbol" for each of the fades in a whole round."""
    slots = 1 + settings.retransmissions * (settings.fades == "slot" and settings.has_blocks)
    blocks, relays = np.arange(slots * settings.blocks, dtype=np.int32), network.relays if settings.has_relay else ()
    return [
        network.link(
            *(receiver, [sender], blocks),
            reveals_gains=not settings.pilots,
            antennas=settings.relay_antennas if receiver in network.relays else settings.antennas,
        )
        for sender, receiver in network.hops(relays)
    ]


def fades_last(settings: Any) -> bool:
    """Tells whether what has been measured of a link in one slot still holds in the next."""
    return bool(settings.fading == "awgn" or (settings.has_blocks and settings.fades == "round"))


def by_ends(network: Network, values: Mapping[Link, Reals]) -> Reals:
    """Arranges an array for each link by sender and receiver, with zeros where there is no link."""
    table = np.zeros((network.destination, len(network.names), *np.shape(next(iter(values.values())))))
    for link, own in values.items():
        table[link.transmitters[0], link.receiver] = own
    return table


def mean_snrs(network: Network, links: Iterable[Link], snr_db: float, rounds: int) -> Reals:
    """Gives all that a scheduler can know if fades do not last: each link's mean, by sender, receiver and round."""
    return by_ends(network, {link: np.full(rounds, link.antennas * link.mean_snrs(snr_db)[0]) for link in links})


class RoundChannel:
    """`fades` has the Gaussian numbers of each of the `round_links`. Noise is drawn only for slots that are used."""

    def __init__(self, network: Network, fades: Mapping[Link, Samples], draws: Draws, snr_db: float) -> None:
        self._names, self.fades, self.draws, self.snr_db = network.names, fades, draws, snr_db

    def carry(self, link: Link, slot: int, frame: Frame, symbols: Samples, rounds: Indices) -> Reception:
        """Passes a `frame` in some `rounds`. Slot 0 stands for all that comes before the extra slots."""
        own, drawn = replace(link, block_of_symbol=frame.gain_of_row), link.fades_in(self.fades[link]).take(rounds, 1)
        numbers, fades = empty((own.draws, len(rounds)), np.complex64), own.fade_counts[0]
        is_fast = frame.gains == frame.length > link.length
        stream = f"slot {slot} from {self._names[link.transmitters[0]]} to {self._names[link.receiver]}"
        self.draws.fill_gaussian(stream, numbers, rounds)
        if not is_fast:
            by_slot = drawn[: link.fade_counts[0]].reshape(link.antennas, -1, frame.gains, len(rounds))
            numbers[:fades] = by_slot[:, slot % by_slot.shape[1]].reshape(fades, -1)
        numbers[fades : fades + len(link.shadowed)] = drawn[link.fade_counts[0] :]
        return own.carry([Transmission.of(symbols)], numbers, self.snr_db)

    def probe(self, settings: Any, links: Iterable[Link]) -> dict[Link, Reals]:
        """Gives the SNRs that receivers measure on a message that is little more than its pilots, such as a report."""
        frame = Frame("report", 1, settings.constellation, blocks=settings.blocks, pilots=settings.pilots)
        symbols, rounds = frame.modulate(np.zeros((1, len(self.draws)), np.uint8)), np.arange(len(self.draws))
        return {
            own: measured_snrs(estimated(frame, self.carry(own, 0, frame, symbols, rounds)), frame) for own in links
        }


def measured_snrs(estimate: Estimate, frame: Frame) -> Reals:
    """Gives the one SNR that has the same capacity as those of a frame's blocks, less the noise in its pilots."""
    noise = frame.gains / len(frame.pilot_rows) if len(frame.pilot_rows) else 0
    return np.asarray(np.expm1(np.log1p(np.maximum(estimate.snrs() - noise, noise / 8)).mean(axis=0)))
