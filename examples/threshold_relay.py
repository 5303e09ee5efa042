"""A relay strategy: forward a source only if few of its bits are likely to be wrong.

marc ber --plugin examples/threshold_relay.py --set relay=threshold --ebn0 0:5:15
"""

import numpy as np
from gnuradio import marc

MOST_ERRORS = 0.01


@marc.register("threshold")
class Threshold(marc.RelayStrategy):
    def forward(self, sources):
        decisions = [source.decode() for source in sources]
        errors = np.array([decision.error_probability for decision in decisions])  # (sources, frames)
        report = marc.RelayReport(errors, included=errors < MOST_ERRORS)
        return [decision.bits for decision in decisions], report
