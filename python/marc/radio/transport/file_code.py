"""How a file's content becomes numbered pieces, and comes back from those that arrive."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import BinaryIO, ClassVar

from .packets import Kind

MAX_FILE_BYTES = 1 << 30


class FileDecoder(ABC):
    """Writes one file as its pieces arrive, in any order and any number of times. No piece is trusted."""

    count: int  # pieces that were of use
    file: BinaryIO  # its owner may close it, and put the same file here again later

    @abstractmethod
    def accept(self, number: int, data: bytes) -> None: ...

    @abstractmethod
    def set_size(self, size: int) -> None:
        """The file's size in bytes, which may become known after some of its pieces."""

    @property
    @abstractmethod
    def complete(self) -> bool: ...

    @abstractmethod
    def missing_bytes(self) -> tuple[tuple[int, int], ...]:
        """Ranges, each with its end excluded."""

    @abstractmethod
    def wanted(self, size: int) -> Sequence[int]:
        """The numbers of pieces that would complete a file of this size."""


class FileCode(ABC):
    """A code over a file's packets. The manifest, with the name, size and hash, travels beside it.

    Args:
        capacity: The bytes of data in a packet.

    >>> import io
    >>> from gnuradio.marc.radio.transport.repetition import Repetition
    >>> code, original, copy = Repetition(4), io.BytesIO(b"ten bytes."), io.BytesIO()
    >>> decoder = code.decoder(copy)
    >>> decoder.set_size(10)
    >>> for number in code.numbers(10, 0)[1:]:
    ...     decoder.accept(number, code.encode(original, number))
    >>> decoder.complete, decoder.missing_bytes(), decoder.wanted(10)
    (False, ((0, 4),), [0])
    """

    kind: ClassVar[Kind]  # of its packets

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity

    @property
    @abstractmethod
    def largest_file(self) -> int:
        """In bytes."""

    @abstractmethod
    def numbers(self, size: int, pass_number: int) -> Sequence[int]:
        """The pieces of one pass over a file of `size` bytes, counted from 0. Any whole pass completes the file."""

    @abstractmethod
    def encode(self, file: BinaryIO, number: int) -> bytes:
        """One piece, of at most `capacity` bytes."""

    @abstractmethod
    def decoder(self, file: BinaryIO) -> FileDecoder:
        """It writes into `file`, and may leave zeros past the file's size."""
