"""The destination's decisions, counted and handed on as files or datagrams."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from ...arrays import Bits
from ...schemes.scenario import Scenario
from .background import Background
from .datagrams import DatagramAssembler
from .file_receiver import Delivery, FileReceiver
from .packets import PacketFormat


class ReceiveQueue:
    """Files go to `folder`/source1 and /source2; `on_datagram` gets the source's index and the bytes.

    If it `is_live`, another thread writes the files.
    """

    def __init__(
        self,
        scenario: Scenario,
        folder: Path | None,
        on_datagram: Callable[[int, bytes], None] | None = None,
        *,
        is_live: bool = False,
    ) -> None:
        self._writer = Background() if is_live else None
        self._folder, self._on_datagram = folder, on_datagram
        self._assemblers = DatagramAssembler(), DatagramAssembler()
        self._files_by_capacity: dict[int, list[FileReceiver]] = {}
        self._scenario: Scenario | None = None
        self.decoded, self.failed = [0, 0], [0, 0]
        self.use(scenario)

    @property
    def whole_files(self) -> int:
        return sum(receiver.whole_files for receiver in self._all_receivers())

    def use(self, scenario: Scenario) -> None:
        """The frames that follow are this scenario's."""
        if scenario is self._scenario:
            return
        self._scenario, self._format = scenario, PacketFormat(scenario)
        capacity, folders = self._format.capacity, [self._folder / f"source{n}" for n in (1, 2) if self._folder]
        if capacity not in self._files_by_capacity:
            self._files_by_capacity[capacity] = [FileReceiver(folder, capacity) for folder in folders]
        self.files = self._files_by_capacity[capacity]

    def accept(self, decisions: Sequence[Bits] | Bits) -> None:
        for source, frames in enumerate(decisions):
            for packet in self._format.unpack(frames):
                if packet is None:
                    self.failed[source] += 1
                    continue
                self.decoded[source] += 1
                if self.files and self._writer:
                    self._writer.submit(partial(self.files[source].accept, packet))
                elif self.files:
                    self.files[source].accept(packet)
                if self._on_datagram and (datagram := self._assemblers[source].accept(packet)) is not None:
                    self._on_datagram(source, datagram)

    def finish(self) -> list[list[Delivery]]:
        try:
            if self._writer:
                self._writer.finish()
        finally:
            by_source = zip(*self._files_by_capacity.values(), strict=True)
            deliveries = [[found for receiver in receivers for found in receiver.finish()] for receivers in by_source]
        return deliveries

    def resume(self) -> None:
        for receiver in self._all_receivers():
            receiver.resume()

    def _all_receivers(self) -> list[FileReceiver]:
        return [receiver for pair in self._files_by_capacity.values() for receiver in pair]
