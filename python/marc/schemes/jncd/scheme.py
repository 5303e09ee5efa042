"""The `jncd` nodes, put together from their parts."""

import functools
from collections.abc import Sequence

import numpy as np

from ...arrays import Bits, Indices, Reals, Samples
from ...channel.link import Link
from ...channel.signals import Reception, Transmission
from ...coding.crc import append_crc
from ...coding.ldpc.code import NrLdpcCode
from ...config.registry import register
from ...decoding.observations import Estimate, Observation
from ...decoding.own_slots import OwnSlots
from ...errors import InputError
from ...modem.frame import Frame
from ...network.report import Report
from ...network.schedule import Slot
from ...network_coding.learning import either_wrong
from ...network_coding.xor import XorCode
from ...relaying.analog import expected, with_forwarded_noise
from ...relaying.asking import Forwarded
from ...relaying.pilot_flags import pairs_of
from ..arguments import checked_payload, checked_receptions
from ..on_air import OnAir
from ..scheme import Transmitter
from ..time_division.scheme import TimeDivisionScheme
from . import air_settings
from .combinations import Redundancy, network_codes
from .relay import JncdAtRelay
from .report_format import ReportFormat
from .settings import JncdScenario
from .sink import Sink
from .sum_receiver import SumReceiver


@register("jncd")
class Jncd(TimeDivisionScheme):
    """In this scheme relays XOR their decisions on the sources, and a destination decodes it all jointly.

    Subclass it to change a node; the subclass runs in every engine, and on the air. A relay is handed a
    `Reception` from each source, and the destination one from each source and then one from each relay. With
    `header_bits: exact`, as in `paper`, row 0 of the `side` that `relay` returns is its error probability Pe. On the
    air, or if the strategy selects, the next rows say whether each source is included. With `network_coding: false`
    all of it comes twice, for each source's slot. So change what the inherited method returns, as in
    `sent._replace(symbols=...)`.

    Args:
        settings: A `Scenario` with the keys of `jncd`.

    >>> class Deaf(marc.Jncd):
    ...     def destination(self, heard):
    ...         first, second, relayed = heard
    ...         return super().destination([first, second, relayed._replace(gains=0 * relayed.gains)])
    >>> usual, deaf = (marc.sweep("paper", ebn0=12, cycles=500, scheme=s, jobs=1)[0] for s in (marc.Jncd, Deaf))
    >>> deaf.errors > 5 * usual.errors
    True
    """

    scenario_class = JncdScenario
    settings: JncdScenario

    def __init__(self, settings: JncdScenario) -> None:
        if settings.feedback:
            raise InputError(f"{type(self).__name__} has fixed slots; allowed with feedback: true: a `scheduler`")
        code, extended, redundancy, streams = settings.channel_code, None, None, settings.streams
        relay_bits = code.length(settings.info_bits)
        if settings.sends_redundancy and isinstance(code, NrLdpcCode):
            redundancy = Redundancy(settings, relay_bits)
            extended, relay_bits = code.block(settings.info_bits).extended(redundancy.spare), redundancy.relay_bits
        self._relay_slots = 1 if settings.network_coding or not settings.has_relay else streams
        layout = {"header": settings.header_symbols, "senders_at_once": settings.sources // streams}
        layout["pilots"] = settings.pilots * (pairs_of(streams) if settings.flags_in_frames else 1)
        codes, interleaver = [code] * settings.sources, settings.interleaver_kind
        super().__init__(settings, codes, relay_bits, interleaver=interleaver, extended=extended, **layout)
        self._has_genie = settings.relay_error == "genie" and settings.has_room_for_pe
        for source in self.network.sources if self._has_genie else ():
            self.transmitters[source] = self.transmitters[source]._replace(side_rows=self.frames[0].soft_bits)
        self._sum = SumReceiver(settings, self.frames[0], self.codecs[0]) if settings.simultaneous else None
        self._demapper = OwnSlots(self.frames, self.clip, settings.refines_gains, settings.feeds_back)
        self._codes = {relay: network_codes(self, relay, redundancy) for relay in self.network.relays}
        self._declare_side_information()

    def _links(self) -> list[Link]:
        if not self.settings.simultaneous:
            return super()._links()
        sums = [self._link(self.network.sources, relay, self.frames[0].gain_of_row) for relay in self.network.relays]
        pairs = ((relay, source) for source in self.network.sources for relay in self.network.relays)
        return sums + [self._link([relay], source, self.frames[relay].gain_of_row) for relay, source in pairs]

    def _link(self, senders: Sequence[int], receiver: int, blocks: Indices) -> Link:
        """Each of a relay's slots has fades of its own."""
        settings, slots = self.settings, self._relay_slots if senders[0] in self.network.relays else 1
        blocks = np.concatenate([blocks + slot * (blocks[-1] + 1) for slot in range(slots)])
        antennas = settings.relay_antennas if receiver in self.network.relays else settings.antennas
        return self.network.link(receiver, senders, blocks, reveals_gains=not settings.pilots, antennas=antennas)

    def _declare_side_information(self) -> None:
        self.report = ReportFormat(self.settings, self.frames[-1], is_on_air=self.has_radios)
        symbols, side_rows = self._relay_slots * self.frames[-1].length, self._relay_slots * self.report.beside.rows
        relay = Transmitter(symbols, side_rows, symbols * self.settings.has_relay)
        self.transmitters = self.transmitters[: self.sources] + [relay] * len(self.network.relays)
        self.receivers = {node: Sink(self, node, self._codes, self.report) for node in set(self.network.sinks)}

    @property
    def schedule(self) -> list[Slot]:
        turns = [tuple(self.network.sources)] if self._sum else [(source,) for source in self.network.sources]
        turns += [(relay,) for relay in self.network.relays for _ in range(self._relay_slots)]
        return [Slot(self.frames[nodes[0]].length, nodes) for nodes in turns]

    def report_rows(self, node: int) -> int:
        return super().report_rows(node) if node < self.sources else self.report.received.rows

    # A source

    def source(self, index: int, payload: Bits) -> Transmission:
        if self._sum:
            return Transmission.of(self._sum.modulate(index, self.encode(index, payload)))
        return self.insert_pilots(index, self.map(index, payload))

    def map(self, index: int, payload: Bits) -> Transmission:
        """Gives a source's data symbols. For a genie, the bits that a relay should decide go with them."""
        codewords = self.encode(index, payload)
        symbols = self.frames[index].map(codewords)
        if not self._has_genie:
            return Transmission.of(symbols)
        truth = codewords.astype(np.float32)
        if self.settings.algorithm == 1:
            truth[: self.settings.info_bits] = append_crc(checked_payload(self, index, payload), self.settings.crc_bits)
        return Transmission.of(symbols, truth)

    def insert_pilots(self, node: int, data: Transmission) -> Transmission:
        return data._replace(symbols=self.frames[node].insert_pilots(data.symbols))

    # A relay

    def observe_each(self, heard: Sequence[Reception]) -> list[Observation]:
        return [self._sum.observe(heard[0])] if self._sum else super().observe_each(heard)

    def forward(self, node: int, heard: Sequence[Observation]) -> Transmission:
        slots = list(map(self.report.insert, self.map_at_relay(node, heard, with_pilots=True)))
        return slots[0] if len(slots) == 1 else Transmission(*map(np.concatenate, zip(*slots, strict=True)))

    def map_at_relay(self, node: int, heard: Sequence[Observation], with_pilots: bool = False) -> list[Transmission]:
        """Gives the data symbols of each of a relay's slots, with its report beside them."""
        settings, refine = self.settings, self._demapper.refine if self._demapper.iterates else None
        refiners = (
            [self._sum.refine] if self._sum else [refine and functools.partial(refine, s) for s in self.network.sources]
        )
        sources = [
            JncdAtRelay(observation, frame, self.codecs[0], settings.crc_bits, refiner, settings)
            for observation, frame, refiner in zip(heard, self.frames, refiners, strict=False)
        ]
        forwarded, slots = self.ask_strategy(heard, sources, settings.info_bits * (settings.algorithm == 1)), []
        for code in self._codes[node]:
            included = forwarded.included & np.array([[own in code.members] for own in range(len(heard))])
            if settings.relay_forwards == "samples":
                symbols, quality = forwarded.bits[code.members[0]]
            else:
                symbols, quality = self._encoded(self.frames[node], code, forwarded, heard)
                symbols = self.frames[node].insert_pilots(symbols) if with_pilots else symbols
            slots.append(Transmission(symbols, self.report.inside.write(Report(quality, included))))
        return slots

    def _encoded(
        self, frame: Frame, code: XorCode, forwarded: Forwarded, heard: Sequence[Observation]
    ) -> tuple[Samples, Reals]:
        """Gives the symbols of one network code, and their Pe or their share of noise."""
        members, bits = list(code.members), [forwarded.bits[source] for source in code.members]
        if self.settings.relay_forwards == "llrs":
            return expected(frame, code.encode_soft(bits))
        encoded, included = code.encode(bits), forwarded.included[members]
        if self._has_genie:
            truth = [heard[s].estimate.side[: len(bits[0])].astype(np.uint8) & forwarded.included[s] for s in members]
            error = (encoded != code.encode(truth)).mean(axis=0)
        else:
            error = functools.reduce(either_wrong, forwarded.error_probability[members])
        symbols = frame.map(self.codecs[0].encode(encoded) if self.settings.algorithm == 1 else encoded)
        if not self.settings.relay_errs:
            symbols *= included.any(axis=0)  # with nothing to say, it is silent
        return symbols, np.minimum(error, 0.5)[None]

    # Where frames end

    def destination(self, heard: Sequence[Reception]) -> Bits:
        received = checked_receptions(self, heard)
        return self.receivers[self.network.destination].decide(*self._estimates(self.network.destination, received))

    def sink(self, node: int, heard: Sequence[Reception], payload: Bits | None) -> Bits:
        if payload is None:
            return self.destination(heard)
        own = append_crc(checked_payload(self, node, payload), self.settings.crc_bits)
        decisions = self.receivers[node].decide(*self._estimates(node, checked_receptions(self, heard, node)), own)
        return decisions ^ own ^ self._sum.offset if self._sum else decisions

    def _estimates(self, node: int, heard: Sequence[Reception]) -> tuple[dict[int, Estimate], list[Estimate]]:
        """Gives what a node has received of each source directly, and of each of the relays' slots."""
        by_sender = {link.transmitters[0]: own for link, own in zip(self.links_into(node), heard, strict=True)}
        direct = {sender: self.estimate(sender, own) for sender, own in by_sender.items() if sender < self.sources}
        relays = self.network.relays if self.settings.has_relay else ()
        return direct, [self.estimate(relay, slot) for relay in relays for slot in self._by_slot(by_sender[relay])]

    def _by_slot(self, relayed: Reception) -> list[Reception]:
        if (slots := self._relay_slots) == 1:
            return [relayed]
        frames, antennas = len(relayed.noise), len(relayed.samples) // self.transmitters[-1].symbols
        samples, gains = (
            own.reshape(antennas, slots, -1, frames).swapaxes(0, 1).reshape(slots, -1, frames)
            for own in (relayed.samples, relayed.gains)
        )
        return list(map(Reception, samples, [relayed.noise] * slots, gains, np.split(relayed.side, slots)))

    def estimate(self, node: int, heard: Reception) -> Estimate:
        if node < self.sources:
            return super().estimate(node, heard)
        estimate, settings = super().estimate(node, self.report.extract(heard)), self.settings
        if settings.relay_forwards == "bits":
            return estimate
        shares, known = (
            self.report.received.read(estimate.side).quality,
            estimate.gains[: None if len(heard.gains) else 0],
        )
        samples, noise, gains = with_forwarded_noise(self.frames[node], estimate.samples, estimate.noise, known, shares)
        weight = np.full(gains.shape, settings.pilots, np.float32) if settings.pilots else estimate.weight
        return Estimate(samples, noise, gains, weight, estimate.side)

    def equalised(self, node: int, reception: Reception) -> Samples:
        return super().equalised(node, reception if node < self.sources else self._by_slot(reception)[0])

    # On the air

    @classmethod
    def settings_on_air(cls, settings: JncdScenario) -> JncdScenario:
        return air_settings.nearest_on_air(settings)

    def on_air(self, pilots: float) -> OnAir:
        """Nothing is added to the frames: a report travels in their header and pilots, and in the burst's flags."""
        usual = super().on_air(pilots)
        scheme, beside = usual.scheme, usual.scheme.report.beside
        return usual._replace(
            flag_rows=[[slot * beside.rows + row for row in beside.flag_rows] for slot in range(self._relay_slots)],
            flags_in_frames=self.settings.flags_in_frames,
            uncoded_rows=range(self._relay_slots * beside.rows),
            frame_keys=air_settings.shared_keys(self.settings),
            learned_error=scheme._learned_error if self.settings.has_pe and self._relay_slots == 1 else None,
            overhear=self._sum.decode_both if self._sum else None,
        )

    def _learned_error(self, received: Sequence[Reception]) -> Reals:
        observed = self.observe_each(checked_receptions(self, received))
        return self.receivers[self.network.destination].learned_error(observed)
