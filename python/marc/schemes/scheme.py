"""What the engines, the blocks and the radio nodes need of a coding system."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ..arrays import Bits, Samples
from ..channel.link import Link
from ..channel.noise import complex_noise
from ..channel.signals import Reception, Transmission
from ..checking import checked
from ..config.registry import Pluggable, culprit, is_shipped
from ..errors import InputError
from ..network.model import Network
from ..network.schedule import Slot
from .budget import Budget
from .on_air import OnAir
from .scenario import Scenario, shared_scheme

Carry = Callable[[Link, list[Transmission]], Reception]  # it plays the channel of one link

_SYMBOLS_MEASURED = 1 << 16


class Transmitter(NamedTuple):
    """It describes what a source or relay sends in each cycle.

    Args:
        symbols: The length of its frame.
        side_rows: Its rows of side information, which reaches the receivers unharmed.
        energy: The energy of its frame, in symbols of unit power.

    >>> marc.load_scenario("paper").build().transmitters[0] == marc.Transmitter(100, side_rows=0, energy=100)
    True
    """

    symbols: int
    side_rows: int
    energy: float


class Scheme(Pluggable):
    """A scheme is a coding system: its nodes, the links between them, and the schedule of their slots.

    Nodes hold no state: each call maps a batch of frames to a batch, and no frame affects another. To change one,
    subclass a shipped scheme such as `Jncd`, override `source`, `relay` or `destination`, and `register` the class.
    For another network, subclass this one, and set `sources`, `transmitters` and `links` in `__init__`.

    On the air, a scheme of your own has these limits:

    - The `schedule` must fit the `links`: a link has all who send in its slots, and no node receives a slot on two
      links. A node with side information needs its first slot to itself.
    - Radios cannot hand side information over. So unless a scheme derives from `Jncd`, each of its `side_rows` is
      rounded by up to 0.4% and sent in the frame.
    - It gets a gain for each block of its `Link`, and zero for a frame that did not arrive. With QAM on a channel with
      echoes, declare a block for each symbol. A link with several transmitters always has a gain for each symbol.
    - A radio combines its antennas itself, except in a shared slot. The `Reception` then has them as its first antenna.

    Args:
        settings: The `Scenario`, whose `build()` passes itself.

    Attributes:
        scenario_class: Its keys. For more, subclass the inherited class and add fields with defaults.
        sources: How many there are. Nodes are numbered: sources, then relays, then the destination.
        transmitters: For the sources and relays: the `symbols` and `side_rows` of a frame, and its `energy`.
        links: Who receives whom, with which mean gain and which fades.
        sinks: For each source, the node at which its frames have to arrive. If it is None, that is the destination.

    >>> scheme = marc.load_scenario("paper").build()
    >>> [slot.transmitters for slot in scheme.schedule]
    [(0,), (1,), (2,)]
    >>> scheme.source(0, np.zeros((197, 3), np.uint8)).symbols.shape
    (100, 3)
    """

    key = "scheme"
    scenario_class: ClassVar[type[Scenario]] = Scenario
    why_no_nodes: ClassVar[str] = ""  # if it has none that a driver could call by itself

    settings: Scenario
    sources: int
    transmitters: list[Transmitter]
    links: list[Link]
    sinks: Sequence[int] | None = None

    def __init__(self, settings: Scenario) -> None:
        self.settings = settings

    def __init_subclass__(cls) -> None:
        inherited, own = super(cls, cls).scenario_class, cls.scenario_class  # type: ignore[misc]
        if not (isinstance(own, type) and issubclass(own, inherited)):
            raise InputError(f"{cls.__name__}.scenario_class must subclass the scenario_class that it inherits")
        for key, field in own.model_fields.items():
            if field.is_required() and key != "scheme":
                raise InputError(f"the key {key} of {cls.__name__} needs a default")

    @abstractmethod
    def source(self, index: int, payload: Bits) -> Transmission:
        """Gives what source `index`, from 0, sends of a `payload` of (payload bits, frames). It adds the CRC."""

    def relay(self, index: int, heard: Sequence[Reception]) -> Transmission:
        """Gives what relay `index`, counted from 0, sends. `heard` has a `Reception` for each of its `links_into`."""
        raise InputError(f"{type(self).__name__} has relays, but no method `relay`")

    def destination(self, heard: Sequence[Reception]) -> Bits:
        """Gives decisions of shape (sources, information bits, frames), each ending with its payload's CRC.

        `heard` is as for `relay`.
        """
        raise InputError(f"{type(self).__name__} has no method `destination`, and no `sink`")

    def sink(self, node: int, heard: Sequence[Reception], payload: Bits | None) -> Bits:
        """Does the work of `destination` at any of the `sinks`, for the sources whose frames end there.

        A sink that is a source also gets its own `payload`.
        """
        return self.destination(heard)

    @cached_property
    def network(self) -> Network:
        """It has the nodes' `names`, and makes each `link` from the keys. Set `transmitters` before you use it."""
        return Network(self.settings, self.sources, self.relays, self.sinks)

    @property
    def schedule(self) -> list[Slot]:
        """It lists a cycle's slots, in order. Unless a scheme says otherwise, each transmitter has one to itself."""
        return [Slot(transmitter.symbols, (node,)) for node, transmitter in enumerate(self.transmitters)]

    @cached_property
    def channel_uses(self) -> int:
        """It is the air time of a cycle, in symbols. A relay that is always silent takes none."""
        silent = {node for node, own in enumerate(self.transmitters) if not own.energy}
        return sum(slot.symbols for slot in self.schedule if not (slot.transmitters and silent >= {*slot.transmitters}))

    @property
    def throughput(self) -> float:
        """It is the payload bits of all sources for each symbol of air time, if no frame is lost."""
        return self.sources * self.settings.payload_bits / self.channel_uses

    def data_symbols(self, slot: Slot, with_tail: bool) -> float:
        """Tells `marc theory outage` how many of a slot's symbols carry data, if that is not all of them."""
        return slot.symbols

    @property
    def relays(self) -> int:
        return len(self.transmitters) - self.sources

    def node_name(self, node: int) -> str:
        """Names a node in the same way in every scheme: source1, source2..., relay1..., destination."""
        return self.network.names[node]

    @property
    def is_random(self) -> bool:
        return any(link.fades or link.shadowed for link in self.links)

    def links_into(self, node: int) -> list[Link]:
        return [link for link in self.links if link.receiver == node]

    def gains_db(self) -> dict[tuple[int, int], float]:
        """Gives the mean gain from each transmitter to each node that hears it, with the transmitter's power in it."""
        by_link = ((link, zip(link.transmitters, link.gains_db, strict=True)) for link in self.links)
        return {(sender, link.receiver): gain_db for link, paths in by_link for sender, gain_db in paths}

    @property
    def overhead(self) -> float:
        """It is source 1's energy over the part of it that Eb/N0 counts, which leaves out tails and pilots."""
        return 1.0

    @cached_property
    def budget(self) -> Budget:
        """It holds what the scheme spends. A user's is charged the energy that it sends, whatever it declares."""
        energies = [own.energy for own in self.transmitters] if is_shipped(type(self)) else _energies_sent(self)
        if not energies[0] > 0:
            raise InputError(f"{culprit(self, 'source')} sends no energy from source 1, which Eb/N0 refers to")
        total = sum(own * 10 ** (self.network.power_db(node) / 10) for node, own in enumerate(energies))
        return Budget(
            10 * math.log10(self.settings.info_bits * self.overhead / energies[0]),
            10 * math.log10(total / (self.sources * self.settings.payload_bits)),
            self.throughput,
        )

    @classmethod
    def settings_on_air(cls, settings: Any) -> Any:
        """Gives the nearest scenario that needs nothing that radios lack. It warns of each change, or refuses."""
        return settings

    def on_air(self, pilots: float) -> OnAir:
        """Describes the scheme to radio nodes, whose estimates of the gains rest on that many `pilots`."""
        return OnAir(self)

    def run_cycles(self, payloads: Bits, carry: Carry) -> Bits:
        """Gives the decisions on each source's frames in a batch of cycles. `carry` plays each of the `links` once."""
        decisions, (_, heard_by) = dict[int, Bits](), _transmissions(self, payloads, carry)
        for sink in dict.fromkeys(self.network.sinks):
            decided = run_sink(self, sink, heard_by(sink), payloads[sink] if sink < self.sources else None)
            decisions |= dict(zip(self.network.sources_for(sink), decided, strict=True))
        return np.stack([decisions[source] for source in range(self.sources)])


def _transmissions(
    scheme: Scheme, payloads: Bits, carry: Carry
) -> tuple[dict[int, Transmission], Callable[[int], list[Reception]]]:
    """Runs each transmitter at its first slot. It gives what each has sent, and a function for what a node hears."""
    sent: dict[int, Transmission] = {}
    heard: dict[int, list[Reception]] = {}

    def heard_by(node: int) -> list[Reception]:
        links = [] if node in heard else scheme.links_into(node)
        if early := [own for link in links for own in link.transmitters if own not in sent]:
            names = scheme.network.names
            raise InputError(f"{culprit(scheme, 'schedule')} has {names[node]} send before it hears {names[early[0]]}")
        return heard.get(node) or [carry(link, [sent[own] for own in link.transmitters]) for link in links]

    senders = (node for slot in scheme.schedule for node in slot.transmitters)
    for node in dict.fromkeys([*range(scheme.sources), *senders, *scheme.network.relays]):
        if node < scheme.sources:
            sent[node] = run_source(scheme, node, payloads[node])
        else:
            received = heard_by(node)
            heard |= {node: received} if node in scheme.network.sinks else {}
            sent[node] = run_relay(scheme, node - scheme.sources, received)
    return sent, heard_by


def _energies_sent(scheme: Scheme) -> list[float]:
    """Measures each transmitter's mean energy in a frame, on good links. The declared one stands if it fits.

    A relay may be silent on some links and not on others, so it is never charged less than it declares.
    """
    frames, rng = max(_SYMBOLS_MEASURED // scheme.transmitters[0].symbols, 16), np.random.default_rng(0)
    payloads = rng.integers(0, 2, (scheme.sources, scheme.settings.payload_bits, frames), np.uint8)
    sent: list[dict[int, Samples]] = [{} for _ in scheme.transmitters]  # by node, each transmission once

    def carry(link: Link, own: list[Transmission]) -> Reception:
        for node, (symbols, _) in zip(link.transmitters, own, strict=True):
            sent[node][id(symbols)] = symbols
        return link.carry(own, complex_noise(rng, (link.draws, frames)), 30)

    if _has_usual_cycle(scheme):  # whose destination need not run
        sent = [{0: symbols} for _, (symbols, _) in sorted(_transmissions(scheme, payloads, carry)[0].items())]
    else:
        scheme.run_cycles(payloads, carry)
    energies = []
    for node, transmitter in enumerate(scheme.transmitters):
        by_frame = sum((np.sum(np.abs(own) ** 2, axis=0, dtype=float) for own in sent[node].values()), np.zeros(frames))
        excess = by_frame.mean() - transmitter.energy
        doubt = 5 * by_frame.std() / math.sqrt(frames) + 0.01 * transmitter.energy
        fits = excess <= doubt and (excess >= -doubt or node >= scheme.sources)
        energies.append(transmitter.energy if fits else float(f"{by_frame.mean():.4g}"))
    return energies


def _has_usual_cycle(scheme: Scheme) -> bool:
    return getattr(scheme.run_cycles, "__func__", None) is Scheme.run_cycles


def check_usual_cycle(scheme: Scheme, driver: str) -> None:
    """Refuses a scheme that changes `run_cycles`, on behalf of a `driver` that calls the nodes by itself."""
    if scheme.why_no_nodes:
        raise InputError(scheme.why_no_nodes)
    if not _has_usual_cycle(scheme):
        raise InputError(
            f"{culprit(scheme, 'run_cycles')} would have no effect on {driver}; allowed: the batch engine, "
            "or changes to source, relay and destination"
        )


def built(scenario: Scenario) -> Scheme:
    """Gives the one scheme that all users of a scenario share."""
    scheme: Scheme = shared_scheme(scenario, scenario.plug_ins())
    return scheme


def run_source(scheme: Scheme, index: int, payload: Bits) -> Transmission:
    """Engines, blocks and radio nodes call a scheme's nodes through these, which check what comes back."""
    sent = scheme.source(index, payload.copy())  # errors are counted against the original
    return _checked_transmission(scheme, "source", index, sent, payload.shape[-1])


def run_relay(scheme: Scheme, index: int, received: Sequence[Reception]) -> Transmission:
    frames = len(received[0].noise)
    return _checked_transmission(scheme, "relay", scheme.sources + index, scheme.relay(index, received), frames)


def run_sink(scheme: Scheme, node: int, received: Sequence[Reception], payload: Bits | None = None) -> Bits:
    shape = len(scheme.network.sources_for(node)), scheme.settings.info_bits, len(received[0].noise)
    name = f"what {culprit(scheme, 'destination' if payload is None else 'sink')} returned"
    return checked(name, scheme.sink(node, received, None if payload is None else payload.copy()), np.uint8, shape)


def with_declared_side(scheme: Scheme, node: int, sent: Transmission) -> Transmission:
    """A port and a burst have room only for the side information that a scheme declares."""
    if len(sent.side) > (rows := scheme.transmitters[node].side_rows):
        name = culprit(scheme, "source" if node < scheme.sources else "relay")
        raise InputError(f"`side` of what {name} returned has {len(sent.side)} rows; this engine carries {rows}")
    return sent


def _checked_transmission(scheme: Scheme, method: str, node: int, sent: Transmission, frames: int) -> Transmission:
    name, (symbols, side_rows, _) = f"what {culprit(scheme, method)} returned", scheme.transmitters[node]
    if not isinstance(sent, tuple) or len(sent) != len(Transmission._fields):
        raise InputError(f"{name} is a {type(sent).__name__}; allowed: a Transmission")
    side = checked(f"`side` of {name}", sent[1], np.float32, (None, frames))
    if len(side) < side_rows:
        raise InputError(f"`side` of {name} has {len(side)} rows, not {side_rows}; keep those of the inherited method")
    sent = Transmission(checked(f"`symbols` of {name}", sent[0], np.complex64, (symbols, frames)), side)
    if not is_shipped(type(scheme)) and (np.isnan(side).any() or not np.isfinite(sent.symbols).all()):
        raise InputError(f"{name} holds NaN or infinite symbols, or NaN in `side`")
    return sent
