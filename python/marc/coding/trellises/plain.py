"""The BCJR algorithm as the textbooks give it: in the log domain, slow, and the oracle for `bcjr.py`.

Bahl, Cocke, Jelinek and Raviv, IEEE Trans. Inf. Theory 20(2), 1974.
"""

import numpy as np
from scipy.special import logsumexp

from ...arrays import Reals
from ..code import Extrinsic
from .trellis import Trellis


def plain_bcjr(trellis: Trellis, channel: Reals, prior: Reals | None = None) -> Extrinsic:
    """Takes LLRs of shape (bits, frames) and returns extrinsic LLRs."""
    start, end, inputs, outputs = (np.array(column) for column in zip(*trellis.branches, strict=True))
    frames = channel.shape[1]
    code_llrs = channel.reshape(-1, trellis.outputs, frames)
    steps = len(code_llrs)
    info_llrs = np.zeros((steps, trellis.inputs, frames))
    if prior is not None:
        info_llrs[: -trellis.tail] = prior.reshape(-1, trellis.inputs, frames)

    gamma = outputs @ code_llrs + inputs @ info_llrs  # (step, branch, frame)
    alpha = np.full((steps + 1, trellis.states, frames), -np.inf)
    beta = alpha.copy()
    alpha[0, 0] = beta[steps, 0] = 0
    for step in range(steps):
        np.logaddexp.at(alpha[step + 1], end, alpha[step, start] + gamma[step])
    for step in reversed(range(steps)):
        np.logaddexp.at(beta[step], start, beta[step + 1, end] + gamma[step])
    through = alpha[:-1, start] + gamma + beta[1:, end]

    def posterior(bits: Reals) -> Reals:
        per_bit = [logsumexp(through[:, b == 1], axis=1) - logsumexp(through[:, b == 0], axis=1) for b in bits.T]
        return np.stack(per_bit, axis=1)

    info = (posterior(inputs) - info_llrs)[: -trellis.tail]
    return Extrinsic(info.reshape(-1, frames), (posterior(outputs) - code_llrs).reshape(-1, frames))
