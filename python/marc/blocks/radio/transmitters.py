"""The nodes that transmit, as blocks. Each takes its antennas' samples, which also tell it the time."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...arguments import as_type, check_range, numbered, typed
from ...errors import InputError
from ...radio.formats.air_format import AirFormat, air_format, with_antennas
from ...radio.formats.roles import node_named, spaced
from ...radio.front_end.tuner import Band
from ...radio.mac.node import Node
from ...radio.mac.timed import DEFAULT_DELAY, Timing
from ...radio.mac.warm_up import warm_up
from ...radio.recordings.recording import MOST_ANTENNAS
from ...radio.transport.duplex import Duplex
from ...radio.transport.keys import read_key
from ...radio.transport.live_queue import MAX_WAIT
from ...radio.waveforms.waveform import SAMPLE_RATE, SAMPLES_PER_SYMBOL
from ...schemes.scenario import Scenario
from ...schemes.scheme import built
from .inlet import Inlet
from .interface import Interface, check_interface
from .outlet import Outlet
from .transmitting import BufferedTransmitter, TransmittingBlock

logger = logging.getLogger(__name__)


class RadioNode(BufferedTransmitter):
    """Acts as any node on the air: it takes complex samples from each antenna, and gives bursts for a USRP sink.

    Use it for a destination that sends a beacon, which is that of every network but two sources and one relay, and
    for the sources of two-way traffic. With feedback, the sources and the destination all send and receive.
    Arguments that are not described here are those of `RadioSource`.

    PDUs into the port `send` travel as datagrams, and those that arrive leave at `pdus`, with the sender's number as
    `source` in their metadata. At a destination, that entry chooses the source that a PDU goes to.

    Args:
        scenario: All nodes need the same frames.
        role: Such as "source3", "relay2" or "destination".
        file: A file or a folder to send, or a list of them.
        udp: Where datagrams to send arrive. At a destination, those for source 2 arrive at the next port.
        out: For a node at which frames end: a folder for the files that arrive.
        udp_out: Likewise "PORT" or "HOST:PORT", where source 1's datagrams go. Source 2's go to the next port.
        timing: Where the slots come from, in a network with no beacon.
        delay: How far ahead it works: in cycles, or with feedback in steps of 10,000 samples. That of the node
            that sends the beacon is also the relays' in a network with no feedback.
        sample_rate: In samples a second, the same for all nodes.
        report_seconds: Between printed reports of its counts; 0 for none.
        max_wait: In seconds, for datagrams.
        pattern: Whether a source sends the test pattern.
        log: A new CSV file, for a row on each source in each cycle.
        record: A new SigMF recording, for the antennas' samples.
        antennas: Its number of inputs, if not the scenario's `antennas` or `relay_antennas`.
        key: A file of `marc key`. With it, the node encrypts what it sends, and takes only what is authentic.
        duty_cycle: The most of its time for which it transmits.
        tun: With feedback, the name of an IP interface to make or to open. It needs `key`, or else `no_key`.
        address: For that interface, such as "10.0.0.1/24", or a list of them.
        no_key: Whether `tun` may do without a key, for a band that forbids encryption.
        to: The source to which a destination sends its files.

    >>> scenario, graph = marc.load_scenario("three-node"), gr.top_block()
    >>> air, node = marc.simulated_air(scenario), marc.RadioNode(scenario, "destination", out="received")
    >>> graph.connect(marc.AirSource(air, "destination"), node, marc.AirSink(air, "destination"))
    """

    @typed
    def __init__(
        self,
        scenario: Scenario,
        role: str,
        file: str | Path | Sequence[str | Path] = "",
        udp: str | int = "",
        out: str | Path = "",
        udp_out: str | int = "",
        timing: Timing = "follow",
        delay: int = DEFAULT_DELAY,
        sample_rate: float = SAMPLE_RATE,
        report_seconds: float = 0,
        max_wait: float | None = None,
        pattern: bool = False,
        log: str | Path = "",
        record: str | Path = "",
        antennas: int | None = None,
        key: str | Path = "",
        duty_cycle: float = 1,
        tun: str = "",
        address: str | Sequence[str] = "",
        no_key: bool = False,
        to: str = "source1",
    ) -> None:
        check_range("sample_rate", sample_rate, 1)
        check_range("antennas", 1 if antennas is None else antennas, 1, MOST_ANTENNAS)
        phy = air_format(with_antennas(scenario, role.strip().lower(), antennas) if antennas else scenario)
        number = node_named(role, phy.names, "role")
        name, antennas = phy.names[number], antennas or phy.antennas[number]
        network, has_feedback = phy.network, phy.settings.has_feedback
        is_an_end = has_feedback and number not in network.relays
        sends, is_a_sink = is_an_end or number in network.sources, is_an_end or number in network.sinks
        paths, addresses = [Path(own) for own in _listed("file", file, str | Path)], _listed("address", address, str)
        if (paths or udp or pattern or tun) and not sends:
            raise InputError(f"{spaced(name)} has no frames of its own, and so takes no file, udp, pattern or tun")
        if (out or udp_out) and not is_a_sink:
            raise InputError(f"no frames end at {spaced(name)}, so it takes no out or udp_out")
        check_interface(phy, tun, addresses, bool(key), no_key)
        _warn_of_idle_arguments(phy, number, timing, delay, bool(key))
        secret = read_key(Path(key)) if key and number not in network.relays else None
        inlet = Inlet(phy, number, secret, max_wait, sample_rate) if sends else None
        if max_wait is not None and not inlet:
            logger.warning("max_wait has no effect, since only datagrams wait.")
        if inlet:
            peer = network.sinks[number] if number in network.sources else network.number(to, network.sources, "to")
            inlet.send(paths, peer, udp, pattern)
        interface = Interface(tun, addresses, inlet) if tun and inlet else None
        outlet = (
            Outlet(phy, out, udp_out, secret, number, interface.deliver if interface else None) if is_a_sink else None
        )
        node = Node(
            phy,
            number,
            payloads=inlet.payloads if inlet and not has_feedback else None,
            deliver=outlet.deliver if outlet else None,
            timing=timing,
            delay=delay,
            band=Band(sample_rate, sample_rate / SAMPLES_PER_SYMBOL),
            traffic=Duplex(phy.settings, inlet.queues, outlet.queue) if is_an_end and inlet and outlet else None,
            duty_cycle=duty_cycle,
        )
        if inlet and node.transmitter and max_wait is None:
            inlet.wait_at_least(2 * node.transmitter.stride * phy.period / sample_rate)
        if inlet and tun and max_wait is None:
            inlet.wait_at_least(2 * MAX_WAIT)  # TCP recovers slowly if many packets are dropped at once
        warm_up(phy, number, antennas, displays=bool(log) or is_a_sink)
        ends = inlet, outlet, interface
        inner = TransmittingBlock(name, node, sample_rate, report_seconds, log, record, antennas, *ends)
        super().__init__(inner, antennas)


def _listed(name: str, given: Any, kind: Any) -> list[Any]:
    """Takes an argument that is one of a `kind`, or a list of those, or empty."""
    values = [given] if isinstance(given, str | Path) else given
    return [own for own in (as_type(name, value, kind) for value in values) if own]


def _warn_of_idle_arguments(phy: AirFormat, number: int, timing: Timing, delay: int, has_key: bool) -> None:
    is_a_relay = number in phy.network.relays
    if phy.has_beacon and timing == "shared":
        logger.warning("timing: shared has no effect, since a beacon gives this network its time.")
    if phy.version == 2 and is_a_relay and number != phy.leader and delay != DEFAULT_DELAY:
        logger.warning("delay: %d has no effect, since the beacon tells a relay when to answer.", delay)
    if is_a_relay and has_key:
        logger.warning("key has no effect, since a relay forwards what it cannot read.")


class RadioSource(RadioNode):
    """Acts as a source on the air: it takes its antenna's complex samples, and gives bursts for a USRP sink.

    With no `file`, `udp` or `pattern` it sends idle frames. PDUs into the port `send` travel as datagrams.

    Args:
        scenario: All nodes need the same frames.
        source: Which one, counted from 1.
        file: A file or a folder to send, or a list of them. With no feedback, their repairs follow without end.
        udp: In its place, "PORT" or "HOST:PORT", where datagrams to send arrive.
        timing: With no beacon, "follow" takes the slots from source 1, and "shared" from a clock that all share.
        delay: In cycles: how far ahead of its slot a burst is handed to the radio.
        sample_rate: In samples a second, the same for all nodes.
        report_seconds: Between printed reports of its counts; 0 for none.
        max_wait: In seconds. A datagram that has waited longer for its turn is dropped, and counted.
            By default 1, or two cycles if those take longer.
        pattern: In the place of a file, send payloads that a receiver knows, so that it counts bit errors.
        log: A new CSV file, for a row on each source in each cycle.
        record: A new SigMF recording, for the antenna's samples.
        key: A file of `marc key`, with which it encrypts what it sends.
        duty_cycle: The most of its time for which it transmits.

    >>> scenario, graph = marc.load_scenario(), gr.top_block()
    >>> air = marc.simulated_air(scenario)
    >>> graph.connect(marc.AirSource(air, "source2"), marc.RadioSource(scenario, 2), marc.AirSink(air, "source2"))
    """

    @typed
    def __init__(
        self,
        scenario: Scenario,
        source: int = 1,
        file: str | Path | Sequence[str | Path] = "",
        udp: str | int = "",
        timing: Timing = "follow",
        delay: int = DEFAULT_DELAY,
        sample_rate: float = SAMPLE_RATE,
        report_seconds: float = 0,
        max_wait: float | None = None,
        pattern: bool = False,
        log: str | Path = "",
        record: str | Path = "",
        key: str | Path = "",
        duty_cycle: float = 1,
    ) -> None:
        role = f"source{numbered('source', source, built(scenario).sources) + 1}"
        options = timing, delay, sample_rate, report_seconds, max_wait, pattern, log, record
        super().__init__(scenario, role, file, udp, "", "", *options, key=key, duty_cycle=duty_cycle)


class RadioRelay(RadioNode):
    """Acts as a relay on the air: it takes its antenna's complex samples, and gives bursts for a USRP sink.

    Args:
        scenario: All nodes need the same frames.
        timing: With no beacon, "follow" takes the slots from source 1, and "shared" from a clock that all share.
        delay: In cycles: how long after the sources' bursts it sends its own.
        sample_rate: In samples a second, the same for all nodes.
        report_seconds: Between printed reports of its counts; 0 for none.
        log: A new CSV file, for a row on each source in each cycle.
        record: A new SigMF recording, for the antenna's samples.
        relay: Which one, counted from 1.
        duty_cycle: The most of its time for which it transmits.

    >>> scenario, graph = marc.load_scenario(), gr.top_block()
    >>> air = marc.simulated_air(scenario)
    >>> graph.connect(marc.AirSource(air, "relay"), marc.RadioRelay(scenario), marc.AirSink(air, "relay"))
    """

    @typed
    def __init__(
        self,
        scenario: Scenario,
        timing: Timing = "follow",
        delay: int = DEFAULT_DELAY,
        sample_rate: float = SAMPLE_RATE,
        report_seconds: float = 0,
        log: str | Path = "",
        record: str | Path = "",
        relay: int = 1,
        duty_cycle: float = 1,
    ) -> None:
        if not (relays := built(scenario).relays):
            raise InputError("this network has no relay")
        role = f"relay{numbered('relay', relay, relays) + 1}"
        options = timing, delay, sample_rate, report_seconds
        super().__init__(scenario, role, "", "", "", "", *options, log=log, record=record, duty_cycle=duty_cycle)
