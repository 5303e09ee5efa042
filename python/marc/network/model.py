"""The network: its nodes, the paths between them, and whose frames go to whom."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Indices
from ..channel.fading import FadingLaw, nakagami, rice, users_law
from ..channel.link import Link, Path
from ..config import registry
from ..config.own_keys import configured
from ..config.settings import suggest
from ..errors import InputError
from .keys import NetworkKeys
from .names import node_name


class Network:
    """A network makes the links of a scheme from its scenario's keys, so that all who use them agree.

    Nodes are numbered from 0: the sources, the relays, and then the destination. `sinks` gives for each source the
    node at which its frames have to arrive. There is a destination only if it is one of those, as it is by default.
    """

    def __init__(self, keys: NetworkKeys, sources: int, relays: int, sinks: Sequence[int] | None = None) -> None:
        self._keys, self.sources, self.relays = keys, range(sources), range(sources, sources + relays)
        self.destination = sources + relays
        self.sinks = tuple(sinks or [self.destination] * sources)
        self.names = [f"source{n + 1}" for n in self.sources] + [f"relay{n + 1}" for n in range(relays)]
        self.names += ["destination"] * (self.destination in self.sinks)
        self._used: set[str] = set()  # the dotted keys that have gone into its links
        own = configured(registry.find("fading", keys.fading), dict(keys)) if keys.has_own_law else None
        self._law = users_law(keys.fading, own()) if own else nakagami(keys.nakagami_m) if keys.nakagami_m else None

    def number(self, name: str, allowed: Sequence[int], argument: str) -> int:
        """Finds the node that a user has named in some `argument`, among those that are `allowed` there."""
        numbers = {self.names[node]: node for node in allowed}
        if node_name(name) not in numbers:
            raise InputError(f"{argument}: {name} is not allowed; allowed: {', '.join(numbers)}")
        return numbers[node_name(name)]

    def sources_for(self, sink: int) -> list[int]:
        return [source for source in self.sources if self.sinks[source] == sink]

    def leader(self, has_relay: bool) -> int:
        """Gives the node that leads the others: the destination, or else the first relay, or else the first source."""
        return self.destination if self.destination in self.sinks else self.relays[0] if has_relay else 0

    def hops(self, relays: Sequence[int]) -> list[tuple[int, int]]:
        """Pairs each sender with its listeners: into each of `relays`, then directly, and then from those relays."""
        into_relays = [(source, relay) for relay in relays for source in self.sources]
        from_relays = [(relay, sink) for sink in sorted(set(self.sinks)) for relay in relays]
        return [*into_relays, *enumerate(self.sinks), *from_relays]

    def position(self, node: int) -> tuple[float, float]:
        """By default sources are at 0, and the node at which source 1's frames end is at 1."""
        usual = self._keys.relay_position if node in self.relays else float(node in (self.destination, self.sinks[0]))
        given = self._keys.nodes.get(self.names[node], {}).get("position", usual)
        return given if isinstance(given, tuple) else (given, 0.0)

    def power_db(self, node: int) -> float:
        return float(self._keys.nodes.get(self.names[node], {}).get("power_db", 0.0))

    def gain_key(self, sender: int, receiver: int) -> str:
        """Names the key that sets the gains of all paths of this kind, if there is one."""
        if receiver != self.destination:
            return "source_relay_gain_db" * ((sender in self.relays) != (receiver in self.relays))
        return "relay_destination_gain_db" if sender in self.relays else "source2_gain_db" * (sender == 1)

    def link(self, receiver: int, transmitters: Sequence[int], block_of_symbol: Indices, **fields: Any) -> Link:
        """Makes a `Link` whose gains follow from the nodes' positions. `fields` are its other arguments."""
        return self.completed(Link(receiver, tuple(transmitters), (), block_of_symbol, **fields))

    def completed(self, link: Link) -> Link:
        """Gives a copy of a link with all that the keys say of it, unless it has that already."""
        if link.paths:
            return replace(link)
        own_gains = link.gains_db or [None] * len(link.transmitters)
        pairs = [(sender, link.receiver) for sender in link.transmitters]
        fades = self._keys.fading != "awgn" if link.fades is None else bool(link.fades)
        return replace(
            link,
            gains_db=tuple(self._gain_db(*pair, own) for pair, own in zip(pairs, own_gains, strict=True)),
            block_of_symbol=np.asarray(link.block_of_symbol, np.int32),
            fades=fades,
            rician_k=self._keys.rician_k if link.rician_k is None else link.rician_k,
            paths=tuple(self._path(*pair, link, fades) for pair in pairs),
        )

    def check(self, links: Sequence[Link], audible: Sequence[bool]) -> None:
        """Refuses keys for nodes and links that it lacks, and a source that they cut off.

        `audible` says for each transmitter whether it ever sends.
        """
        paths = [
            (*path, link.receiver) for link in links for path in zip(link.transmitters, link.gains_db, strict=True)
        ]
        known = {"nodes": self.names, "links": [self._link_name(sender, to) for sender, _, to in paths]}
        for outer, names in known.items():
            for name in getattr(self._keys, outer):
                if name not in names and "-".join(name.split("-")[::-1]) not in names:
                    sizes = f"with sources: {len(self.sources)} and relays: {len(self.relays)}"
                    cause = f"this network has no such {outer[:-1]}, {sizes}"
                    raise InputError(f"{outer}.{name}: {cause}; {suggest(name, names)}")
        for source, sink in enumerate(self.sinks if self._keys.links else ()):
            reached = {source}
            for sender, gain_db, receiver in sorted(paths):  # a relay hears only the nodes before it
                if sender in reached & {source, *self.relays} and audible[sender] and gain_db > -math.inf:
                    reached.add(receiver)
            if sink not in reached:
                raise InputError(f"links: {self.names[source]} has no path to {self.names[sink]}")

    def idle_keys(self) -> dict[str, str]:
        """Finds the keys inside `nodes` and `links` that have gone into none of its links, each with the reason."""
        reasons = {
            "position": "the gains of its links do not depend on it",
            "power_db": "that node sends nothing",
            "rician_k_db": "that link does not fade",
            "nakagami_m": "that link does not fade",
        }
        dotted = (key for key in self._keys.flat() if "." in key and key not in self._used)
        return {key: reasons.get(key.rpartition(".")[2], "the link's own direction overrides it") for key in dotted}

    def _link_name(self, sender: int, receiver: int) -> str:
        return f"{self.names[sender]}-{self.names[receiver]}"

    def _link_key(self, sender: int, receiver: int, *keys: str) -> tuple[str, Any]:
        """Finds the first of some `keys` that a link has, with its value. A link's name serves both directions."""
        for name in self._link_name(sender, receiver), self._link_name(receiver, sender):
            for key in self._keys.links.get(name, {}).keys() & keys:
                self._used.add(f"links.{name}.{key}")
                return key, self._keys.links[name][key]
        return "", None

    def _gain_db(self, sender: int, receiver: int, own: float | None) -> float:
        kind = self.gain_key(sender, receiver)
        given = self._link_key(sender, receiver, "gain_db")[1], own, getattr(self._keys, kind) if kind else None
        self._used.add(f"nodes.{self.names[sender]}.power_db")
        gain_db = next((gain_db for gain_db in given if gain_db is not None), None)
        return self.power_db(sender) + (self._by_distance_db(sender, receiver) if gain_db is None else gain_db)

    def _by_distance_db(self, sender: int, receiver: int) -> float:
        if not (distance := math.dist(self.position(sender), self.position(receiver))):
            if self._keys.why_no_relay and {sender, receiver} & {*self.relays}:
                return 0.0  # a relay that is switched off is in no one's way
            raise InputError(
                f"nodes: {self.names[sender]} and {self.names[receiver]} are at one place, {self.position(sender)}; "
                f"allowed: another position, or links.{self._link_name(sender, receiver)}.gain_db"
            )
        if self._keys.path_loss_exponent:
            self._used |= {f"nodes.{self.names[node]}.position" for node in (sender, receiver)}
        return -10 * self._keys.path_loss_exponent * math.log10(distance) + 0.0

    def _path(self, sender: int, receiver: int, link: Link, fades: bool) -> Path:
        key, value = self._link_key(sender, receiver, *["rician_k_db", "nakagami_m"] * fades)
        law: FadingLaw | None = self._law if link.rician_k is None else None
        if key:
            law = nakagami(value) if key == "nakagami_m" else rice(10 ** (value / 10))
        shadowing_db = self._link_key(sender, receiver, "shadowing_db")[1]
        return Path(law, (self._keys.shadowing_db or 0.0) if shadowing_db is None else shadowing_db)
