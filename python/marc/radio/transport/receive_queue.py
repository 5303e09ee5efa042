"""The destination's decisions, counted and handed on as files or datagrams."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from ...arrays import Bits
from ...schemes.scenario import Scenario
from .background import Background
from .datagrams import DatagramAssembler
from .file_receiver import Delivery, FileReceiver
from .packets import Kind, PacketFormat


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
        self._scenario, self._format = scenario, PacketFormat(scenario)
        self._on_datagram = on_datagram
        self._assemblers = DatagramAssembler(), DatagramAssembler()
        self.files = [FileReceiver(folder / f"source{n}", self._format.capacity) for n in (1, 2)] if folder else []
        self.decoded, self.failed, self.has_pattern = [0, 0], [0, 0], [False, False]

    @property
    def whole_files(self) -> int:
        return sum(receiver.whole_files for receiver in self.files)

    def use(self, scenario: Scenario) -> None:
        """The frames that follow are this scenario's."""
        if scenario is not self._scenario:
            self._scenario, self._format = scenario, PacketFormat(scenario)
            for receiver in self.files:
                self._in_turn(partial(receiver.set_capacity, self._format.capacity))

    def accept(self, decisions: Sequence[Bits] | Bits) -> None:
        for source, frames in enumerate(decisions):
            for packet in self._format.unpack(frames):
                if packet is None:
                    self.failed[source] += 1
                    continue
                self.decoded[source] += 1
                if packet.kind == Kind.PATTERN:
                    self.has_pattern[source] = True
                elif self.files:
                    self._in_turn(partial(self.files[source].accept, packet))
                if self._on_datagram and (datagram := self._assemblers[source].accept(packet)) is not None:
                    self._on_datagram(source, datagram)

    def finish(self) -> list[list[Delivery]]:
        try:
            if self._writer:
                self._writer.finish()
        finally:
            deliveries = [receiver.finish() for receiver in self.files]
        return deliveries

    def resume(self) -> None:
        for receiver in self.files:
            receiver.resume()

    def _in_turn(self, call: Callable[[], None]) -> None:
        if self._writer:
            self._writer.submit(call)
        else:
            call()
