"""A channel code: each bit is sent twice.

marc ber --plugin examples/repetition_code.py --set code=twice --ebn0 0:5:15
"""

import numpy as np
from gnuradio import marc


@marc.register("twice")
class Twice(marc.Code):
    rate = 1 / 2

    def length(self, info_bits):
        return 2 * info_bits

    def encode(self, bits):
        return np.vstack([bits, bits])  # a row for each bit, and a column for each frame

    def decode(self, channel, prior=None, *, code_bits=False):
        """Extrinsic LLRs: what everything else says about each bit."""
        first, second = np.split(channel, 2)
        known = 0 if prior is None else prior
        return first + second, np.vstack([second + known, first + known])
