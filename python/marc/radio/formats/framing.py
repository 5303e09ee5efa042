"""Which of a node's symbols go into which slot, and what becomes of the side information beside them."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Flags, Reals, Samples
from ...channel.link import Link
from ...channel.signals import Transmission
from ...errors import InputError
from ...network.schedule import slots_on
from ...schemes.on_air import OnAir
from ...schemes.scheme import Scheme
from .side_code import SideCode, side_symbols


def is_format_1(scheme: Scheme) -> bool:
    """Tells whether a scheme has the one network of air format 1: two sources and then a relay, each by itself."""
    senders = [slot.transmitters for slot in scheme.schedule]
    links = sorted((link.receiver, link.transmitters) for link in scheme.links)
    return (
        scheme.network.sinks == (3, 3)
        and not scheme.settings.has_feedback
        and links == [(2, (0,)), (2, (1,)), (3, (0,)), (3, (1,)), (3, (2,))]
        and sorted(senders[:2]) == [(0,), (1,)]
        and (senders[2:] == [(2,)] or (senders[2:] == [(2,)] * 2 and scheme.on_air(1).frame_keys is not None))
    )


def audible_senders(scheme: Scheme) -> list[tuple[int, ...]]:
    """Lists each slot's transmitters, without a relay that is always silent."""
    return [tuple(n for n in slot.transmitters if scheme.transmitters[n].energy) for slot in scheme.schedule]


class Framing:
    """It cuts a node's transmission into the frames of its slots, as the scheme's links and its schedule imply.

    Side information travels in a node's first slot, under a code of its own. A frame whose side information fails
    its check counts as one that did not arrive.

    The `links` are the scheme's own, with their fading blocks.

    Attributes:
        carried: For each link: the number of each slot that it carries, and where among its symbols that lies.
        senders: For each slot that any link carries: the nodes that send in it.
        codes: For each of those slots: where its frames have the scheme's symbols, and any side information.
    """

    def __init__(self, on_air: OnAir, links: Sequence[Link]) -> None:
        self.scheme: Scheme = on_air.scheme
        self._on_air, self.is_format_1 = on_air, is_format_1(self.scheme)
        scheme, schedule = self.scheme, self.scheme.schedule
        everyone = [slot.transmitters for slot in schedule] if self.is_format_1 else audible_senders(scheme)
        self.carried = {link: [own for own in slots_on(link, schedule) if everyone[own[0]]] for link in scheme.links}
        self._firsts = {slot: rows.start for slots in self.carried.values() for slot, rows in slots}
        places = ((slot, link.block_of_symbol[rows.start]) for link in links for slot, rows in slots_on(link, schedule))
        self._blocks = {slot: int(block) for slot, block in places}
        self.senders = {slot: everyone[slot] for slot in sorted(self._firsts)}
        self._check_links()
        own = {slot: schedule[slot].symbols for slot in self.senders}
        rows = {slot: self._side_rows_in(slot) for slot in self.senders}
        lengths = {slot: own[slot] + side_symbols(rows[slot]) for slot in self.senders}
        if self.is_format_1 and on_air.frame_keys is None:
            lengths = dict.fromkeys(lengths, max(lengths.values()))
        self.codes = {slot: SideCode(own[slot], rows[slot], lengths[slot]) for slot in self.senders}

    def slots_of(self, node: int) -> list[int]:
        return [slot for slot, senders in self.senders.items() if node in senders]

    def block_of(self, slot: int) -> int:
        """Gives the fading block in which the scheme's links have a slot's first symbol."""
        return self._blocks[slot]

    def sources_in(self, slot: int, node: int) -> tuple[int, ...]:
        """Lists the sources whose frames a node may send in one of its slots."""
        if node < self.scheme.sources:
            return (node,)
        has_one_for_each = len(self._on_air.flag_rows) > 1
        return (self.slots_of(node).index(slot),) if has_one_for_each else tuple(range(self.scheme.sources))

    def frames(self, node: int, sent: Transmission) -> dict[int, Samples]:
        """Gives the frames of each of a node's slots."""
        frames = {}
        for slot in self.slots_of(node):
            code = self.codes[slot]
            symbols = sent.symbols[self._firsts[slot] :][: len(code.own_places)]
            frames[slot] = symbols if code.is_plain else code.insert(symbols, sent.side[self._coded_rows(node)])
        return frames

    def included(self, sent: Transmission) -> Flags:
        """Flags what a relay's frames include, by source and frame. Frames that say so themselves include all."""
        shape, flag_rows = (self.scheme.sources, sent.symbols.shape[1]), self._on_air.flag_rows
        if self._on_air.flags_in_frames or not flag_rows:
            return np.ones(shape, bool)
        return np.broadcast_to((sent.side[np.array(flag_rows)] > 0).any(axis=0), shape)

    def side(self, node: int, coded: Reals | None, included: Flags) -> Reals:
        """Puts a node's side information together from what came `coded` in its frames, and from its bursts' flags."""
        side = np.zeros((self.scheme.transmitters[node].side_rows, included.shape[1]), np.float32)
        flag_rows = [list(rows) for rows in self._on_air.flag_rows if node >= self.scheme.sources]
        for rows in flag_rows:
            side[rows] = 1
        side[self._coded_rows(node)] = 0 if coded is None else coded
        for rows in flag_rows:
            side[rows] *= included[: len(rows)]
        return side

    def _coded_rows(self, node: int) -> list[int]:
        uncoded = self._on_air.uncoded_rows if node >= self.scheme.sources else ()
        return [row for row in range(self.scheme.transmitters[node].side_rows) if row not in uncoded]

    def _side_rows_in(self, slot: int) -> int:
        rows = sum(len(self._coded_rows(node)) for node in self.senders[slot] if self.slots_of(node)[0] == slot)
        if rows and len(self.senders[slot]) > 1:
            raise self._refusal("a node with side information needs its first slot to itself")
        return rows

    def _check_links(self) -> None:
        """Refuses links that no air can have: a receiver hears a slot once, and hears all who send in it."""
        scheme, names = self.scheme, self.scheme.network.names
        heard = [(link.receiver, slot) for link, slots in self.carried.items() for slot, _ in slots]
        for link, slots in self.carried.items():
            name, senders = _name_of(link, names), {node for slot, _ in slots for node in self.senders[slot]}
            if any(heard.count((link.receiver, slot)) > 1 for slot, _ in slots):
                raise self._refusal(f"{name} and another link carry the same slot; allowed: one link with antennas")
            if others := senders - set(link.transmitters):
                raise self._refusal(f"{name} leaves out {names[min(others)]}, which sends at the same time")
            if missed := {node for node in link.transmitters if scheme.transmitters[node].energy} - senders:
                raise self._refusal(f"its schedule gives {names[min(missed)]} no slot within {name}")
            if any(rows.start != self._firsts[slot] for slot, rows in slots):
                raise self._refusal(f"{name} and another link have one slot at different symbols")

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"scheme: {self.scheme.settings.scheme} has no air format, since {reason}")


def _name_of(link: Link, names: Sequence[str]) -> str:
    return f"the link from {' and '.join(names[node] for node in link.transmitters)} to {names[link.receiver]}"
