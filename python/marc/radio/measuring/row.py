"""What became of one source's frames in one cycle: a row of a log.

Log version 2 is CSV, with a row for each source in each cycle.

- `time`, `cycle`: seconds from the node's first sample to the cycle's start; the cycle's number.
- `source`, `run`: from 1; and its run id, which changes when it restarts. With `cycle` and source 1's run, they join
  two nodes' logs.
- `snr_db`, `offset_hz`, `level_dbfs`: Es/N0, carrier offset and signal level of the source's burst; empty if none came.
- `relay_snr_db`, `relay_offset_hz`, `relay_level_dbfs`: the same of the first relay's burst.
- `relay2_snr_db` to `relay8_snr_db`: Es/N0 of the other relays' bursts.
- `relayed`: the sum of 1, 2, 4... for each of relay 1, 2, 3... that includes the source; empty unless frames end at
  this node.
- `frames`, `failed`: frames sent, and those that failed their CRC; with a pattern, those whose payload is wrong.
- `failed_direct`: the same, when the cycle is decoded again without the slots in which a relay sent.
- `bits`, `bit_errors`, `bit_errors_direct`: with a pattern, payload bits, and the wrong ones with and without relays.
- `node`, `log_version`: who wrote the row, and in which format.
- `scenario`: its keys as JSON, in every 200th row and wherever they change. `plug-ins` among them is a digest of the
  source text of your own classes.
- `log_id`: letters that tie a row to its `scenario`, and that tell one log from another once they are joined.

With feedback, a row sums up the rounds of one flow that ended in four cycles, at a source, the destination or a
listener. `failed` counts what was given up, `failed_direct` adds what a relay helped with, and the SNRs are medians.

- `downlink`: 1 for frames to the source.
- `mode`: the commonest modulation and code rate.
- `retransmissions`: grants for each frame.
- `relay_share`: the share of frames for which a relay sent.
- `goodput`: payload bits for each symbol of air.

Rows are in order of time, but those of an outage of over a second, or eight cycles, are written when it ends. Its
frames count as if they had been decoded to zeros. A source that was switched off has no rows, or rows with `frames` 0.
Cycles that began before the first sample are left out, and so are those for which over 4,096 samples in a row are
missing, as after an overflow. The last few end before the relay's answer, and so have none.

Es/N0 counts the radios' own distortion as noise. It rests on the whole burst where the frames are known, from the
pattern or their CRCs, and is then within 0.5 dB from 5 to 35 dB. Otherwise, and for a relay, it rests on the pilots.
A relay, and source 2 if it follows source 1, log the links into themselves. They decode each source as a destination
with no relay would, whatever the strategy.

Version 1 has no `log_id`, and no rows for a long outage. `marc plot` infers those, but cannot tell one from a pause
of the receiver. If such a log holds several scenarios under the same run ids, it must not be sorted.
"""

from typing import NamedTuple

LOG_VERSION = 2
LOG_ID_LETTERS = 8


class Row(NamedTuple):
    """A row tells what became of a source's frames in a cycle. None is an empty cell."""

    time: float  # seconds from the first sample to the cycle's start
    cycle: int
    source: int  # from 1
    snr_db: float | None = None
    relay_snr_db: float | None = None
    frames: int = 0
    failed: int = 0
    failed_direct: int = 0
    bits: int | None = None
    bit_errors: int | None = None
    bit_errors_direct: int | None = None
    relayed: int = 0  # the sum of 1, 2, 4... for each of relay 1, 2, 3... that included the source
    run: int | None = None
    offset_hz: float | None = None
    level_dbfs: float | None = None
    relay_offset_hz: float | None = None
    relay_level_dbfs: float | None = None
    relay2_snr_db: float | None = None
    relay3_snr_db: float | None = None
    relay4_snr_db: float | None = None
    relay5_snr_db: float | None = None
    relay6_snr_db: float | None = None
    relay7_snr_db: float | None = None
    relay8_snr_db: float | None = None
    # Only with feedback, where a row sums up a few cycles.
    downlink: int | None = None  # 1 for the frames that the destination sends to the source
    mode: str | None = None
    retransmissions: float | None = None  # for each frame
    relay_share: float | None = None
    goodput: float | None = None

    @property
    def relay_snrs_db(self) -> list[float | None]:
        return [getattr(self, name) for name in RELAY_SNR_COLUMNS]


RELAY_SNR_COLUMNS = [name for name in Row._fields if name.startswith("relay") and name.endswith("snr_db")]
