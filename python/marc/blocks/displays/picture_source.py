"""Where the demonstration's pictures enter the link."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...arguments import numbered, typed
from ...arrays import Bits
from ...errors import InputError
from ...schemes.scenario import Scenario
from ...schemes.scheme import built
from ..link.random_frames import RandomFrames
from .drawings import drawings
from .pictures import PictureFormat, read_picture

SOURCES = 2  # there is a picture for each
_MOST_AHEAD = 128  # frames; full buffers would hold back a slider's effect for many seconds


def format_for(scenario: Scenario) -> PictureFormat:
    if built(scenario).sources != SOURCES:
        raise InputError(f"there are pictures for two sources, and this scenario has {built(scenario).sources}")
    return PictureFormat(scenario.payload_bits)


class PictureSource(RandomFrames):
    """Sends a picture from each of two sources, as `payload` items, over and over. A `PictureDisplay` shows them.

    Args:
        scenario: The `Scenario` that all connected blocks share.
        rate: Frames a second; 0 for no limit.
        picture1: A file for source 1, such as a PNG or a JPEG, whose middle is sent at 200 by 150 pixels.
            With none, it sends a drawing.
        picture2: Likewise, for source 2.

    >>> scenario, graph = marc.load_scenario(), gr.top_block()
    >>> graph.connect((marc.PictureSource(scenario), 1), marc.Source(scenario, 2))
    """

    @typed
    def __init__(
        self, scenario: Scenario, rate: float = 300, picture1: str | Path = "", picture2: str | Path = ""
    ) -> None:
        self._format = format_for(scenario)
        # Frames of the pictures before are still on their way when one changes.
        self.now_and_before = (np.array(list(map(self._format.payloads, drawings()))),) * 2
        super().__init__(scenario, rate=rate)
        self.set_picture(1, picture1)
        self.set_picture(2, picture2)

    @typed
    def set_picture(self, source: int, path: str | Path) -> None:
        """Makes source 1 or 2 send the picture in a file from now on, or its drawing if the `path` is empty."""
        index, before = numbered("source", source, SOURCES), self.now_and_before[0]
        now = before.copy()
        now[index] = self._format.payloads(read_picture(Path(path)) if path else drawings()[index])
        if (now != before).any():
            self.now_and_before = now, before

    def next_batch(self, most: int) -> Sequence[Bits] | None:
        shown = (block.delivered for block in self.chained() if getattr(block, "shows_pictures", False))
        room = min(shown, default=self.next_cycle) + _MOST_AHEAD - self.next_cycle
        return super().next_batch(min(most, room)) if room > 0 else []

    def payloads(self, frames: range) -> Bits:
        places = self._format.places(range(self.next_cycle, self.next_cycle + len(frames)))
        return self.now_and_before[0][:, places].swapaxes(1, 2)
