"""Which block feeds which, in a graph that is about to run. Hierarchical blocks have been flattened by then."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

_EDGE = re.compile(r"^(.*):(.*?)->(.*):(.*)$", re.MULTILINE)  # as in "head0:0->null_sink0:0"


class Wiring:
    """It tells which block feeds which. A gr-marc block appears as itself, any other as its alias, like "head0".

    `streams` and `messages` are the top block's lists of edges. `stock` has those other blocks that are known.
    """

    def __init__(self, blocks: Iterable[Any], streams: str = "", messages: str = "", stock: Iterable[Any] = ()) -> None:
        self._stock = {block.alias(): block for block in stock}
        by_alias = {block.alias(): block for block in blocks}
        self._readers: dict[Any, list[tuple[int, Any]]] = defaultdict(list)
        self._writers: dict[Any, list[Any]] = defaultdict(list)
        self._writer_at: dict[tuple[Any, int], Any] = {}
        for writer, port, reader, own_input in _EDGE.findall(streams):
            self._readers[by_alias.get(writer, writer)].append((int(port), by_alias.get(reader, reader)))
            self._writers[by_alias.get(reader, reader)].append(by_alias.get(writer, writer))
            self._writer_at[by_alias.get(reader, reader), int(own_input)] = by_alias.get(writer, writer)
        aliases = {alias for writer, _, reader, _ in _EDGE.findall(streams + messages) for alias in (writer, reader)}
        self.is_known = bool(aliases)
        self.blocks = [block for alias, block in by_alias.items() if alias in aliases or not self.is_known]

    def readers(self, block: Any, port: int | None = None) -> list[Any]:
        return [reader for own_port, reader in self._readers[block] if port in (own_port, None)]

    def details_of_readers(self, block: Any) -> list[Any]:
        """Gives the scheduler's record of each block that reads from `block`, or none unless all are known."""
        readers = [self._stock.get(reader, reader) for reader in self.readers(block)]
        return [] if any(isinstance(reader, str) for reader in readers) else [reader.detail() for reader in readers]

    def stock_block(self, alias: str) -> Any:
        """Gives the GNU Radio block with that alias, or None if it is not known."""
        return self._stock.get(alias)

    def writers(self, block: Any) -> list[Any]:
        return self._writers[block]

    def upstream(self, block: Any, port: int | None = None) -> list[Any]:
        """Lists the blocks whose items reach `block`, or one `port`, through stock blocks alone, the nearest first."""
        at_the_port = [own for own in [self._writer_at.get((block, port or 0))] if own is not None]
        return _through_stock_blocks(
            block, lambda own: at_the_port if own is block and port is not None else self.writers(own)
        )

    def downstream(self, block: Any) -> list[Any]:
        return _through_stock_blocks(block, self.readers)


def _through_stock_blocks(start: Any, neighbours: Callable[[Any], list[Any]]) -> list[Any]:
    return reachable(start, lambda block: neighbours(block) if block is start or _is_stock(block) else ())[1:]


def _is_stock(block: Any) -> bool:
    """Tells whether a block is GNU Radio's, or one of ours that only stands in front of a radio's driver."""
    return isinstance(block, str) or getattr(block, "is_part_of_a_radio", False)


def reachable(start: Any, neighbours: Callable[[Any], Iterable[Any]]) -> list[Any]:
    """Lists `start`, its neighbours, their neighbours and so on, the nearest first."""
    found = [start]
    for block in found:
        found += [other for other in dict.fromkeys(neighbours(block)) if other not in found]
    return found
