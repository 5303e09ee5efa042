"""What became of one source's frames in one cycle: a row of a log."""

from typing import NamedTuple

LOG_VERSION = 2
LOG_ID_LETTERS = 8


class Row(NamedTuple):
    """A row tells what became of a source's frames in a cycle. None is an empty cell; see docs/measuring.md."""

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
