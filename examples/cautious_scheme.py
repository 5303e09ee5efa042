"""A scheme: `jncd`, with a destination that ignores the relay when its link is weak.

marc ber --plugin examples/cautious_scheme.py --set scheme=cautious --ebn0 0:5:15
"""

import numpy as np
from gnuradio import marc

LEAST_SNR = 4  # as a ratio


@marc.register("cautious")
class Cautious(marc.Jncd):
    def destination(self, heard):
        first, second, relayed = heard
        power = np.mean(np.abs(relayed.samples) ** 2, axis=0)  # of signal and noise, for each frame
        strong = power > (1 + LEAST_SNR) * relayed.noise
        relayed = relayed._replace(samples=relayed.samples * strong, gains=relayed.gains * strong)
        return super().destination([first, second, relayed])
