"""A node's counts as one line, and what to change when they show trouble."""

from collections import Counter

from .nodes import Node

_ADVICE = {
    "late": "bursts were late: raise --delay, lower --rate, or free the CPU",
    "underflows": "the transmitter ran dry in mid-burst: raise --delay, or lower --rate",
    "overflows": "samples were lost: lower --rate, free the CPU, or use a faster USB port",
    "clipping": "the receiver is clipping: lower --gain, or add attenuation",
    "dropped": "datagrams were dropped: send them more slowly",
}


class HealthReport:
    def __init__(self, name: str, node: Node) -> None:
        self._name, self._node = name, node
        self._before: Counter[str] = Counter()

    def summary(self) -> str:
        counts = ", ".join(f"{name} {count}" for name, count in sorted(self._node.counts.items()) if count)
        return f"{self._name}: {counts or 'listening; no bursts yet'}"

    def advice(self) -> list[str]:
        """On what has gone wrong since the last call."""
        counts = Counter(dict(self._node.counts))
        grown, self._before = counts - self._before, counts
        cures = _ADVICE | {"mismatched": self._node.receiver.mismatch}
        return [f"{self._name}: {cure}" for name, cure in cures.items() if grown[name]]
