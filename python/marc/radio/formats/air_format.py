"""A scenario as it goes on the air."""

import logging
from collections.abc import Mapping
from functools import cache, cached_property
from typing import Any

from ...coding.codes import split_code
from ...config import registry
from ...errors import InputError
from ...harq.link_adaptation import ladder
from ...kernels import LANES
from ...schemes.jncd.settings import JncdScenario
from ...schemes.loading import load_scenario, scenario_from
from ...schemes.scenario import Scenario
from ...schemes.scheme import Scheme, built, check_usual_cycle
from ..transport.packets import LEAST_INFO_BITS, with_crc
from ..waveforms.header import FORMAT_2, FORMAT_3, Header, ScheduledHeader
from ..waveforms.kinds import WAVEFORMS
from ..waveforms.ofdm.modulator import burst_length
from .cells import CYCLE_ROWS, ROW
from .control import MOST_BITS
from .framing import Framing, audible_senders
from .notes import PLUG_IN_MARK, description_notes, description_of
from .profiles import PROFILE_SCENARIOS, PROFILES, agreed_keys, digest_of
from .roles import names_on_air
from .timetable import BEACON, OPEN_TURN, Timetable, after_a_beacon, equal_slots

MAX_FRAME_SYMBOLS = 8448  # in a longer burst, sample clocks 20 ppm apart drift further than the equaliser follows
_PACKET_INFO_BITS = 1024
_STEP_WITH_FEEDBACK = 8192
_NOT_AGREED = {"feedback_loss": 0.0, "fades": "round", "pilots": 0}  # which change nothing that is sent

log = logging.getLogger(__name__)


class AirFormat:
    """An air format holds all that the nodes of one network agree on; a variable that holds one is called `phy`.

    Two sources and a relay have format 1, whose slots are equal and in which no destination sends. Every other
    network has format 2, in which a leader sends a beacon, or with feedback a `ScheduledFormat`. Times are in samples.

    Attributes:
        scheme: The scheme whose nodes the radios call.
        kind: Its waveform's class.
        leader: The node whose bursts give the others their time.
        turns: The bursts of a cycle, by their number in a header.
        frames: How many frames of each source a cycle has.
    """

    def __init__(self, scheme: Scheme) -> None:
        self.settings, self.kind, self.network = scheme.settings, WAVEFORMS[scheme.settings.waveform], scheme.network
        self.names = names_on_air(self.network)
        self.antennas = [antennas_of(scheme, node) for node in range(len(self.names))]
        self.has_relay = any(scheme.transmitters[relay].energy for relay in self.network.relays)
        self.scheme: Scheme = scheme
        self._lay_out(scheme)

    def _lay_out(self, scheme: Scheme) -> None:
        # The pilots depend on the layout, which does not depend on them.
        framing = Framing(scheme.on_air(1), scheme.links)
        self.has_beacon = not framing.is_format_1
        self.leader = self.network.leader(self.has_relay) if self.has_beacon else 0
        self.turns, self.period, self.frames = self._timetable(framing)
        self.on_air = scheme.on_air(min(turn.burst.pilots_per_frame for turn in self.turns if turn.slot is not None))
        self.scheme = self.on_air.scheme
        self.framing = Framing(self.on_air, scheme.links)
        keys = agreed_keys(self.settings, self.on_air.frame_keys)
        if self.has_beacon:
            self.profile = 0
            self.digest = digest_of([*keys.values(), scheme.sources, scheme.relays * self.has_relay, self.period])
            self.notes = description_notes(self.description)
        else:
            self.profile = next((number for number, own in PROFILES.items() if own == keys), 0)
            self.digest = digest_of(keys.values())

    def _timetable(self, framing: Framing) -> Timetable:
        if (symbols := max(code.length for code in framing.codes.values())) > MAX_FRAME_SYMBOLS:
            raise InputError(
                f"info_bits: {self.settings.info_bits} makes frames of {symbols} symbols, with any side information; "
                f"on the air the limit is {MAX_FRAME_SYMBOLS}"
            )
        if self.has_beacon:
            return after_a_beacon(framing, self.kind, self.leader)
        return equal_slots(framing, self.kind)

    @cached_property
    def description(self) -> dict[str, Any]:
        return description_of(self.settings)

    @cached_property
    def turn_of(self) -> dict[tuple[int, int], int]:
        """It maps a slot and one of its senders to the number of the turn with those frames."""
        turns = enumerate(self.turns)
        return {(t.slot, t.sender): number for number, t in turns if t.slot is not None and t.sender is not None}

    @cached_property
    def has_shared_slots(self) -> bool:
        return any(turn.shared for turn in self.turns)

    @property
    def version(self) -> int:
        return 3 if self.settings.has_feedback else 1 + self.has_beacon

    @property
    def name(self) -> str:
        return f"air format {self.version}" if self.has_beacon else f"air profile {self.profile}"

    @property
    def longest_step(self) -> int:
        """Gives the samples that a simulation may hand each node at once, with no burst coming too late."""
        return self.period if self.turns else _STEP_WITH_FEEDBACK

    @property
    def cycles_at_once(self) -> int:
        """Gives the number of cycles that fill the kernels' lanes. They take hardly longer to decode than one."""
        return max(LANES // self.frames, 1)

    @property
    def noise_at_capacity(self) -> float:
        """Gives the noise, relative to a burst's power, above which it cannot carry a source's frames by itself."""
        return float(1 / (2**self.settings.info_bits_per_symbol - 1))

    def turns_heard_by(self, node: int | None) -> list[int]:
        """Lists the turns whose frames a node needs, and those that announce them. None stands for any receiver."""
        links = self.scheme.links if node is None else self.scheme.links_into(node)
        slots = {slot for link in links for slot, _ in self.framing.carried[link]}
        senders = {sender for slot in slots for sender in self.framing.senders[slot]}
        numbered = list(enumerate(self.turns))[OPEN_TURN + 1 if self.has_beacon else 0 :]
        return [n for n, turn in numbered if turn.slot in slots or (turn.slot is None and turn.sender in senders)]

    def turns_that_time(self, node: int) -> list[int]:
        """Lists the turns from which a node may take its time: the leader's, and then those that repeat its beacon.

        A relay follows only relays with higher numbers, or two could keep each other going for ever.
        """
        if node == self.leader or not self.has_beacon:
            return [BEACON] * (node not in (self.leader, self.network.destination))
        firsts = {turn.sender: n for n, turn in reversed(list(enumerate(self.turns))) if n > OPEN_TURN}
        return [BEACON, *(firsts[relay] for relay in self.network.relays if relay > node and relay in firsts)]

    def last_start(self, turns: list[int], delay: int) -> int:
        """Tells how long after the start of a cycle the last of these turns begins to carry its frames."""
        return max(self.turns[number].start + self.turns[number].stage * delay * self.period for number in turns)

    def length_of(self, header: Header) -> int:
        """Gives the most samples that a burst with this header has."""
        return (
            burst_length(header.rows) if isinstance(header, ScheduledHeader) else self.turns[header.turn].burst.length
        )

    def matches(self, header: Header) -> bool:
        return (header.profile, header.digest) == ((self.profile, FORMAT_2, FORMAT_3)[self.version - 1], self.digest)


class ScheduledFormat(AirFormat):
    """It is air format 3, for a scheme with feedback. It has no fixed turns: the beacon shares out each cycle.

    Attributes:
        flows: The origin and the sink of each flow of frames, by its number. All traffic can go both ways.
        relays: Those that take part.
        modes: The modulations and code rates, by their number.
    """

    settings: JncdScenario

    def _lay_out(self, scheme: Scheme) -> None:
        network, settings = self.network, self.settings
        self.has_beacon, self.leader, self.profile = True, network.leader(self.has_relay), 0
        self.turns, self.period, self.frames = [], CYCLE_ROWS * ROW, 1
        self.flows = list(dict.fromkeys([*enumerate(network.sinks), *((to, s) for s, to in enumerate(network.sinks))]))
        # Each burst has a fade of its own, and its receiver's SNR allows for the noise on its pilots.
        self.modes = ladder(settings.derive(fading="block", fading_blocks=1, fades="slot", pilots=0))
        self.relays = list(network.relays) * self.has_relay
        if (bits := max(mode.buffer.length for mode in self.modes)) > MOST_BITS:
            raise InputError(
                f"info_bits: {settings.info_bits} makes {bits} code bits; on the air the limit is {MOST_BITS}"
            )
        keys = agreed_keys(settings.derive(**_NOT_AGREED), None)
        self.digest, self.notes = digest_of(keys.values()), description_notes(self.description)


def air_format(scenario: Scenario, *, packets: bool = True) -> AirFormat:
    """Gives the format in which a scenario goes on the air. Frames that carry `packets` get a CRC-32."""
    if scenario.fading == "fast":
        raise InputError("fading: fast has no air format; allowed: block, awgn")
    if packets:
        scenario = with_crc(_long_enough(scenario))
    scenario = registry.find("scheme", scenario.scheme).settings_on_air(scenario)
    if (needed := waveform_on_air(scenario)) != scenario.waveform:
        if not scenario.has_feedback:  # which has no other
            log.warning("waveform: %s becomes %s, on which several nodes can send at once.", scenario.waveform, needed)
        scenario = scenario.derive(waveform=needed)
    scheme: Scheme = scenario.build()
    if scenario.has_feedback:
        return ScheduledFormat(scheme)
    check_usual_cycle(scheme, "radio nodes")
    return AirFormat(scheme)


def waveform_on_air(scenario: Scenario) -> str:
    needs_ofdm = scenario.has_feedback or max(map(len, audible_senders(built(scenario)))) > 1
    return "ofdm" if needs_ofdm else scenario.waveform


def antennas_of(scheme: Scheme, node: int) -> int:
    return max((link.antennas for link in scheme.links_into(node)), default=1)


def antennas_key(name: str) -> str:
    """Names the key that gives the antennas of the node with this name, in the schemes that have it."""
    return "relay_antennas" if name.startswith("relay") else "antennas"


def with_antennas(scenario: Scenario, name: str, count: int) -> Scenario:
    """Gives the scenario in which the node with this name has so many antennas, if it has a key for that."""
    key = antennas_key(name)
    return scenario.derive(**{key: count}) if dict(scenario).get(key, count) != count else scenario


def _long_enough(scenario: Scenario) -> Scenario:
    """Lengthens a paper's own frames if they are too short for a packet. Those that a user chose are refused later."""
    if scenario.info_bits >= LEAST_INFO_BITS or "info_bits" in scenario.off_its_paper():
        return scenario
    log.warning("info_bits: %d becomes %d, since a frame has to hold a packet.", scenario.info_bits, _PACKET_INFO_BITS)
    return scenario.derive(info_bits=_PACKET_INFO_BITS)


def announced_format(header: Header) -> AirFormat | None:
    """Gives the format of the shipped profile that a burst names, with today's best receiver, or None."""
    found = profile_format(header.profile) if header.profile in PROFILES else None
    return found if found and found.matches(header) else None


@cache
def profile_format(profile: int) -> AirFormat:
    return air_format(load_scenario(PROFILE_SCENARIOS[profile]))


def described_scenario(description: Mapping[str, Any]) -> Scenario:
    """Makes the scenario that bursts have described. Anyone can send those, so it may name no file."""
    keys = {key: value for key, value in description.items() if key != PLUG_IN_MARK}
    if any(split_code(str(value))[0] == "alist" for value in keys.values()):
        raise InputError("its code is a matrix in a file of the senders'")
    return scenario_from(keys)
