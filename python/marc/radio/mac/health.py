"""A node's counts as one line, and what to change when they show trouble."""

import threading
import time
from collections import Counter

from .node import Node

SILENT_SECONDS = 5  # without samples, after which a radio counts as dead
_RECENT_SECONDS = 10
ADVICE = {
    "late": "bursts were late: raise --delay, lower --rate, or free the CPU",
    "underflows": "the transmitter ran dry: raise --delay, lower --rate, or free the CPU",
    "sequence errors": "packets were lost on their way to the radio (seq_error): check its cable and network card",
    "withheld": "bursts were withheld while their time was in doubt; if that lasts, the radio does not hear itself",
    "overflows": "samples were lost: lower --rate, free the CPU, or use a faster USB port",
    "clipping": "the receiver is clipping: lower --gain, or add attenuation",
    "lock lost": "the reference was lost: check its cable, or the GPS antenna",
    "beacon lost": "the beacon was lost, and this node is silent until it comes back",
    "misaligned": "nodes that send at once arrive too far apart: lower --rate, or give them radios of one model",
    "dropped": "datagrams waited too long, and were dropped: send them more slowly, or raise --max-wait",
    "forged": "packets were dropped, since they were altered or have another key: give both ends the same --key file",
    "replayed": "packets were dropped, since they had come before: someone may be sending recordings",
    "unsealed": "packets were dropped, since they are not encrypted: give their sender the --key file too",
}


class HealthReport:
    def __init__(self, name: str, node: Node) -> None:
        self._name, self._node = name, node
        self._before: Counter[str] = Counter()
        self._remarked: set[str] = set()
        self._lock = threading.Lock()  # a display asks from another thread
        self._unsaid: dict[str, None] = {}
        self._noticed: dict[str, float] = {}  # when each piece of advice last applied
        self.cures: dict[str, str] = {}  # beside the usual ones, by the name of a count
        self.knows_overflows = True  # whether the radio's driver reports them
        self.if_deaf = ""  # what to say once, should no burst come

    def summary(self) -> str:
        counts = ", ".join(f"{name} {count}" for name, count in sorted(dict(self._node.counts).items()) if count)
        return f"{self._name}: {counts or 'listening; no bursts yet'}" + ", overflows unknown" * self.lacks_overflows

    @property
    def lacks_overflows(self) -> bool:
        """It tells whether samples may have been lost, though none are counted."""
        return not (self.knows_overflows or self._node.counts["overflows"])

    def advice(self) -> list[str]:
        """Gives lines of advice on what has gone wrong, or has been found, since the last call."""
        with self._lock:
            self._look()
            unsaid, self._unsaid = self._unsaid, {}
        return [f"{self._name}: {line}" for line in unsaid]

    def recent_advice(self) -> list[str]:
        """Gives the lines of advice that have applied in the last few seconds, for a display."""
        with self._lock:
            self._look()
            return list(self._noticed)

    def _look(self) -> None:
        counts = Counter(dict(self._node.counts))
        grown, self._before = counts - self._before, counts
        cures = ADVICE | self.cures | {"mismatched": self._node.mismatch}
        lines = [cure for name, cure in cures.items() if grown[name]]
        remarks = self._node.remarks()
        lines += [remark for subject, remark in remarks.items() if subject not in self._remarked]
        self._remarked.update(remarks)
        if self.if_deaf and self._node.listens and not self._node.has_detected:
            lines.append(self.if_deaf)
            self.if_deaf = ""
        now, self._unsaid = time.monotonic(), self._unsaid | dict.fromkeys(lines)
        recent = {line: when for line, when in self._noticed.items() if now - when < _RECENT_SECONDS}
        self._noticed = recent | dict.fromkeys(lines, now)
