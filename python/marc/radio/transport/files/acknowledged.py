"""Files over a link with a way back: the sender asks what is lacking, sends that, and asks again."""

import secrets
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ....errors import InputError
from ..packets import Kind, Packet
from .manifest import Progress
from .questions import TOKEN_BYTES, Answer, Verdict, question_packet
from .sender import FileSender

_MOST_AT_ONCE = 64  # files, so that small ones do not each wait for an answer
_PATIENCE = 4.0  # seconds of air after which a question is asked again
_MOST_WRONG_HASHES = 2


@dataclass(eq=False)
class Outgoing:
    """It is a file on its way out."""

    sender: FileSender
    lacking: int  # pieces, as far as is known
    is_stored: bool = False
    problem: str = ""  # why it never will be
    token: bytes = b""  # of the question that is open
    asked_at: float = 0
    wrong_hashes: int = 0

    def progress(self) -> Progress:
        size, pieces = self.sender.manifest.size, max(len(self.sender.pieces), 1)
        share = 1 if self.is_stored else min(1 - self.lacking / pieces, 0.99)
        return Progress(self.sender.name, share, round(share * size))


class AcknowledgedFiles:
    """It sends `files` to one receiver. Packets arrive in order, so an answer speaks of all that went before it."""

    def __init__(self, senders: Sequence[FileSender]) -> None:
        self.files = [Outgoing(own, len(own.pieces)) for own in senders]
        self._unbegun, self._begun = deque(self.files), list[Outgoing]()
        self._questions: deque[Outgoing] = deque()  # to be asked
        self._contents: deque[tuple[Outgoing, Iterator[Packet]]] = deque()
        self._now = 0.0

    @property
    def is_over(self) -> bool:
        """It tells whether each file is stored, or has a problem."""
        return not (self._unbegun or self._begun)

    @property
    def has_packets(self) -> bool:
        return bool(self._questions or self._contents or (self._unbegun and len(self._begun) < _MOST_AT_ONCE))

    @property
    def pieces_to_send(self) -> int:
        return sum(file.lacking + 1 for file, _ in self._contents)

    @property
    def longest_silence(self) -> float:
        """It tells for how many seconds the oldest open question has had no answer."""
        return max((self._now - file.asked_at for file in self._begun if file.token), default=0)

    def take(self) -> Packet | None:
        if self._unbegun and len(self._begun) < _MOST_AT_ONCE:
            self._begun.append(self._unbegun.popleft())
            self._questions.append(self._begun[-1])
        while self._contents and not self._questions:
            file, packets = self._contents[0]
            try:
                if (packet := next(packets, None)) is not None:
                    file.lacking = max(file.lacking - (packet.kind == Kind.FILE), 0)
                    return packet
                self._questions.append(file)
            except (InputError, OSError) as error:
                self._end(file, str(getattr(error, "strerror", None) or error))
            self._contents.popleft()
        if not self._questions:
            return None
        file = self._questions.popleft()
        if not file.token:
            file.token, file.asked_at = secrets.token_bytes(TOKEN_BYTES), self._now
        return question_packet(file.token, file.sender.manifest)

    def accept(self, token: bytes, answer: Answer) -> None:
        if (file := next((own for own in self._begun if own.token and own.token == token), None)) is None:
            return
        file.token, file.wrong_hashes = b"", file.wrong_hashes + (answer.verdict == Verdict.WRONG)
        self._questions = deque(own for own in self._questions if own is not file)
        if answer.verdict == Verdict.STORED:
            self._end(file)
        elif answer.verdict == Verdict.REFUSED:
            self._end(file, f"the receiver refuses it: {answer.reason}")
        elif file.wrong_hashes >= _MOST_WRONG_HASHES:
            self._end(file, "its hash does not match; has it changed?")
        else:
            file.lacking = min(sum(map(len, answer.lacking)), len(file.sender.pieces))
            self._contents.append((file, file.sender.lacking(answer)))

    def advance(self, seconds: float) -> None:
        """Lets air time pass, and repeats the questions that have had no answer."""
        before, self._now = self._now, self._now + seconds
        for file in self._begun:
            is_due = (self._now - file.asked_at) // _PATIENCE > (before - file.asked_at) // _PATIENCE
            if file.token and is_due and file not in self._questions:
                self._questions.append(file)

    def restart(self) -> None:
        """Asks about each file afresh, since packets that were under way may be lost."""
        self._contents.clear()
        self._questions = deque(self._begun)
        for file in self._begun:
            file.token = b""

    def _end(self, file: Outgoing, problem: str = "") -> None:
        file.is_stored, file.problem = not problem, problem
        self._begun.remove(file)
