"""A network with feedback as one block, since GNU Radio allows no loop of streams."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.signal import lfilter

from ...arguments import check_range, numbered, typed
from ...arrays import Bits
from ...channel.link import checked_level
from ...channel.randomness import Draws
from ...errors import InputError
from ...schemes.drawing import random_channel
from ...schemes.jncd.on_demand import OnDemand
from ...schemes.jncd.rounds import Rounds, rounds_at_once
from ...schemes.outcome import Outcome
from ...schemes.scenario import Scenario
from ...schemes.scheme import Scheme, built
from ..frames import streams
from ..frames.adapter import Owners, Ports
from ..frames.chain import change_together
from ..frames.decoder import DecoderBlock
from .network import with_a_cut


class FeedbackNetwork(DecoderBlock):
    """It plays whole rounds with feedback: each source's `payload` in, and each source's `decisions` out.

    A frame that was lost fails its CRC. Two optional outputs follow: the goodput in bits a symbol, as a float for
    each round, and `rounds` items, which say what each round spent and who had its extra slots.

    Args:
        scenario: The `Scenario` that all connected blocks share, with `feedback: true`.
        ebn0_db: Eb/N0 at distance 1, in dB.
        seed: Of the fades, the noise and the lost feedback.
        blocked: The number of a source whose direct link is cut, or 0.
        memory: The goodput is over about this many rounds; 0 for all.
        label: If there is one, the goodput is printed under it when the flowgraph stops.

    >>> scenario, graph = marc.load_scenario("ldpc", feedback=True), gr.top_block()
    >>> frames, network = marc.RandomFrames(scenario, cycles=100), marc.FeedbackNetwork(scenario, ebn0_db=9)
    >>> for source in 0, 1:
    ...     graph.connect((frames, source), (network, source))
    ...     graph.connect((network, source), blocks.null_sink(scenario.info_bits))
    >>> graph.run()
    >>> 1.4 < network.goodput < 1.9
    True
    """

    optional_outputs = True

    @typed
    def __init__(
        self,
        scenario: Scenario,
        ebn0_db: float = 10.0,
        seed: int | str = 0,
        blocked: int = 0,
        memory: int = 0,
        label: str = "",
    ) -> None:
        check_range("memory", memory, 0)
        super().__init__(scenario)
        self._seed, self._decay, self._sums = seed, 1 - 1 / memory if memory else 1.0, np.zeros((2, 1))
        self._frames_at_once, self._skipped_cycles = rounds_at_once(self.scheme.settings), 0
        self._playing: tuple[OnDemand, Rounds] | None = None
        self._cycles_printed = 0
        self._label, self.goodput, self.ebn0_db, self.blocked = label, 0.0, 0.0, 0
        self.set_ebn0_db(ebn0_db)
        self.set_blocked(blocked)

    def scheme_of(self, scenario: Scenario) -> OnDemand:
        if not isinstance(scheme := built(scenario), OnDemand):
            raise InputError("FeedbackNetwork needs feedback: true; for fixed slots use FadingNetwork and the nodes")
        return scheme

    def ports(self, scheme: Scheme) -> Ports:
        decisions = [streams.decisions(scheme)] * scheme.sources
        return [streams.payload(scheme)] * scheme.sources, [*decisions, streams.values(), streams.rounds(scheme)]

    def owners(self, scheme: Scheme) -> Owners:
        each = [(source,) for source in range(scheme.sources)]
        return each, [*each, (), ()]

    @typed
    def set_ebn0_db(self, ebn0_db: float) -> None:
        change_together([self], ebn0_db=checked_level("ebn0_db", ebn0_db))

    @typed
    def set_blocked(self, blocked: int) -> None:
        change_together([self], blocked=blocked and 1 + numbered("blocked", blocked, self.scheme.sources))

    @typed
    def skip_to(self, cycle: int) -> None:
        """Makes the first round meet the fades and noise of this cycle. Call it before the graph runs."""
        check_range("cycle", cycle, 0)
        self._skipped_cycles = cycle - self.next_cycle

    def process(self, *payloads: Bits) -> Sequence[Any]:
        scheme, first, sent = self.scheme, self._skipped_cycles + self.cycles.start, np.stack(payloads)
        draws, snr_db = Draws(self._seed, range(first, first + len(self.cycles))), scheme.budget.snr_db(self.ebn0_db)
        if self._playing is None or self._playing[0] is not scheme:
            self._playing = scheme, Rounds(scheme, self._seed, first, snr_db)
        links = (with_a_cut(scheme, link, self.blocked) for link in scheme.links)
        fades = {link: random_channel(scheme, number, draws) for number, link in enumerate(links)}
        played = self._playing[1].play(sent, draws, snr_db, fades)
        delivered = (~Outcome.compare(sent, played.decisions, played.usage).lost).sum(axis=0) * len(payloads[0])
        (bits, symbols), self._sums = lfilter([1], [1, -self._decay], [delivered, played.usage[0]], zi=self._sums)
        self.goodput = float(bits[-1] / symbols[-1])
        return [
            *played.decisions,
            (bits / symbols).astype(np.float32),
            np.vstack([played.usage, played.senders], dtype=np.float32),
        ]

    def end(self, finished: bool) -> None:
        super().end(finished)
        if self._label and self.next_cycle > self._cycles_printed:
            self._cycles_printed = self.next_cycle
            print(f"{self._label}: goodput {self.goodput:.3f} bits a symbol\n", end="", flush=True)
