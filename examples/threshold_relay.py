"""A relay strategy: forward a source only if its link into the relay is strong enough to decode.

marc ber --plugin examples/threshold_relay.py --set relay=threshold --ebn0 0:5:15
"""

import numpy as np
from gnuradio import marc

LEAST_SNR_DB = 6


@marc.register("threshold")
class Threshold(marc.RelayStrategy):
    def forward(self, sources):
        decisions = [source.decode() for source in sources]
        snrs = np.array([source.snr for source in sources])  # (sources, frames), as ratios
        report = marc.RelayReport(
            error_probability=np.array([decision.error_probability for decision in decisions]),
            included=snrs > 10 ** (LEAST_SNR_DB / 10),
        )
        return [decision.bits for decision in decisions], report
