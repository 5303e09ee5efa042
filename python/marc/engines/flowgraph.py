"""The flowgraph engine: the blocks that users wire in GRC, on the same random numbers as the batch engine."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Array, Bits
from ..blocks.link.network_graph import run_network
from ..channel.randomness import Draws
from ..schemes.drawing import random_payloads
from ..schemes.outcome import Outcome
from ..schemes.scenario import Scenario
from ..schemes.scheme import built
from .engine import Engine


class FlowgraphEngine(Engine):
    name = "flowgraph"

    def run(self, scenario: Scenario, snr_db: float, draws: Draws) -> Outcome:
        payloads = random_payloads(built(scenario), draws)
        wrong_bits: Array = np.zeros((len(payloads), len(draws)), np.int32)
        done = 0

        def count(decisions: Sequence[Bits]) -> None:
            nonlocal done
            batch = slice(done, done + decisions[0].shape[1])
            wrong_bits[:, batch] = Outcome.compare(payloads[..., batch], np.stack(decisions)).wrong_bits
            done = batch.stop

        run_network(scenario, scenario.ebn0_db(snr_db), draws.seed, iter([list(payloads)]), count, draws.cycles.start)
        if done != len(draws):
            raise RuntimeError(f"the flowgraph delivered {done} of {len(draws)} cycles")
        return Outcome(wrong_bits)


ENGINE = FlowgraphEngine()
