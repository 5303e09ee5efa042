"""The `jncd` nodes, put together from their parts."""

import copy
import logging
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from typing_extensions import Self

from ...arrays import Bits, Flags, Reals
from ...channel.nodes import RELAY, SOURCES
from ...channel.signals import Reception, Transmission
from ...coding.crc import append_crc
from ...config.registry import register
from ...errors import InputError
from ...relaying.error_probability import either_wrong
from ...relaying.header import Header
from ..arguments import checked_payload, checked_receptions
from ..on_air import AirScheme
from ..two_source.observations import Estimate, Observation
from ..two_source.scheme import TwoSourceScheme
from .destination import JointDecoder
from .estimator import DecisionDirectedEstimator
from .network_encoder import NetworkEncoder
from .relay import JncdAtRelay
from .settings import JncdScenario

# The relay's side information: its Pe in row 0; then, if it may leave sources out, a flag for each.
_PE_AND_FLAGS = 1 + len(SOURCES)
_AIR_KEYS = (
    *("code", "info_bits", "crc_bits", "modulation", "fading_blocks"),
    *("pilots", "algorithm", "header_bits", "header_scale", "interleaver"),
)


@register("jncd")
class Jncd(TwoSourceScheme, AirScheme):
    """Two sources, a relay that XORs its decisions on them, and a destination that decodes it all jointly.

    Subclass it to change a node; the subclass runs in every engine, and on the air. The relay is handed a
    `Reception` from each source, and the destination one from each source and then the relay's. With
    `header_bits: exact`, as in `paper`, row 0 of the `side` that `relay` returns is its error probability Pe. On the
    air, or if the strategy selects, rows 1 and 2 say whether each source is included. So change what the inherited
    method returns, as in `sent._replace(symbols=...)`.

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
        code = settings.channel_code
        code_bits = code.length(settings.info_bits)
        genie_rows = code_bits if settings.relay_error == "genie" else 0
        relay_rows = _PE_AND_FLAGS if settings.relay_selects else int(settings.header_bits == "exact")
        super().__init__(
            settings,
            [code, code],
            code_bits,
            side_rows=(genie_rows, relay_rows),
            header_bits=settings.header_symbols,
            stratified=settings.interleaver == "dealt",
        )
        self._is_on_air = False
        self._header = Header(settings.header_symbols, settings.header_scale)
        self._encoded_bits = settings.info_bits if settings.algorithm == 1 else code_bits
        self._network_encoder = NetworkEncoder(settings, self.frames, self._encoded_bits)
        self._estimator = DecisionDirectedEstimator(settings, self.frames)
        self.joint_decoder = JointDecoder(settings, self.codecs[0], self._network_encoder, self._estimator)

    # The source

    def source(self, index: int, payload: Bits) -> Transmission:
        return self.insert_pilots(index, self.map(index, payload))

    def map(self, index: int, payload: Bits) -> Transmission:
        """A source's data symbols. For a genie, the bits that the relay should have decided go with them."""
        codewords = self.encode(index, payload)
        symbols = self.frames[index].map(codewords)
        if self.settings.relay_error != "genie":
            return Transmission.of(symbols)
        truth = codewords.astype(np.float32)
        if self.settings.algorithm == 1:
            truth[: self.settings.info_bits] = append_crc(checked_payload(self, index, payload), self.settings.crc_bits)
        return Transmission.of(symbols, truth)

    def insert_pilots(self, node: int, data: Transmission) -> Transmission:
        return data._replace(symbols=self.frames[node].insert_pilots(data.symbols))

    # The relay

    def forward(self, heard: Sequence[Observation]) -> Transmission:
        return self.insert_header(self.insert_pilots(RELAY, self.map_at_relay(heard)))

    def map_at_relay(self, received: Sequence[Observation]) -> Transmission:
        """The relay's data symbols, with its Pe and any flags beside them."""
        settings, codec = self.settings, self.codecs[0]
        sources = [
            JncdAtRelay(received[s], codec, settings.crc_bits, s, self.frames[s], self._estimator, settings)
            for s in SOURCES
        ]
        forwarded = self.ask_strategy(sources, received[0].soft.shape[1], self._encoded_bits)
        if self._is_on_air:
            forwarded = forwarded.leaving_out(~np.array([own.estimate.gains.any(axis=0) for own in received]))
        encoded = self._network_encoder.encode(*forwarded.bits)
        if settings.relay_error == "genie":
            truth = (received[s].estimate.side.astype(np.uint8) & forwarded.included[s] for s in SOURCES)
            error = (encoded != self._network_encoder.encode(*truth)).mean(axis=0)
        else:
            error = either_wrong(*forwarded.error_probability)
        symbols = self.frames[RELAY].map(codec.encode(encoded) if settings.algorithm == 1 else encoded)
        flags = forwarded.included if self.transmitters[RELAY].side_rows == _PE_AND_FLAGS else ()
        return Transmission.of(symbols, np.minimum(error, 0.5), *flags)

    def insert_header(self, frame: Transmission) -> Transmission:
        """Moves the relay's Pe from beside its frame to where `header_bits` puts it."""
        if self.settings.header_bits == "exact":
            return frame
        frame.symbols[self.frames[RELAY].header_rows] = self._header.write(frame.side[0])
        if not self._is_on_air:
            frame.side[0] = 0  # it must not reach the destination unharmed
        return frame._replace(side=frame.side[: self.transmitters[RELAY].side_rows])

    # The destination

    def destination(self, heard: Sequence[Reception]) -> Bits:
        received = self._observe_all(heard)
        return self.joint_decoder.decode(received, self.extract_header(received[RELAY].estimate))

    def extract_header(self, relayed: Estimate) -> Reals:
        """The relay's Pe as it arrived; zero if none was sent."""
        if self.settings.header_bits == "exact":
            return np.asarray(relayed.side[0])
        rows = self.frames[RELAY].header_rows
        if not len(rows):
            return np.zeros_like(relayed.noise)
        return self._header.read(
            relayed.samples[rows], relayed.gains[self.frames[RELAY].gain_rows(relayed.gains)[rows]]
        )

    def _observe_all(self, heard: Sequence[Reception]) -> list[Observation]:
        return [self.observe(node, reception) for node, reception in enumerate(checked_receptions(self, heard))]

    # On the air

    @classmethod
    def settings_on_air(cls, settings: JncdScenario) -> JncdScenario:
        if settings.relay_error == "genie":
            raise InputError(
                "relay_error: genie needs the true bits, which no radio has; allowed: formula, posterior, blind"
            )
        if settings.fading == "fast":
            raise InputError("fading: fast has no air format; allowed: block, awgn")
        if settings.header_bits != "exact":
            return settings
        logging.getLogger(__name__).warning(
            "header_bits: exact cannot go on the air, and becomes header_bits: 0 with learn_relay_error: true. "
            "The destination learns the relay's Pe, so relay_error does not reach it."
        )
        return settings.derive(header_bits=0, learn_relay_error=True)

    def air_keys(self) -> dict[str, Any]:
        return {key: getattr(self.settings, key) for key in _AIR_KEYS} | {"fading_blocks": self.settings.blocks}

    def behind_front_end(self, pilots_per_frame: float) -> Self:
        scheme = copy.copy(self)
        scheme._is_on_air, scheme.gain_weight = True, pilots_per_frame
        scheme.links = [
            replace(link, block_of_symbol=np.arange(link.length, dtype=np.int32), reveals_gains=True)
            for link in self.links
        ]
        scheme.transmitters = [*self.transmitters[:RELAY], self.transmitters[RELAY]._replace(side_rows=_PE_AND_FLAGS)]
        return scheme

    def included_in(self, relayed: Transmission) -> Flags:
        return np.asarray(relayed.side[1:] > 0)

    def relay_side(self, included: Flags) -> Reals:
        return np.vstack([np.zeros(included.shape[1]), included], dtype=np.float32)

    def relay_error_probability(self, received: Sequence[Reception]) -> Reals:
        return self.joint_decoder.learned_error(self._observe_all(received))
