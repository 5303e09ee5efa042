"""Packets back into files. Anyone can transmit, so no size, number or name is trusted."""

from pathlib import Path
from typing import NamedTuple

from ....config.data_files import sha256_of
from ..packets import Kind, Packet, Piece
from .erasure.code import ErasureCode
from .folders import folder_below
from .incoming import WRONG_HASH, Delivery, Incoming, remove_partial, stored_copy
from .journal import Journal
from .manifest import Manifest, ManifestReader, Progress
from .questions import Answer, Verdict

_MOST_TRANSFERS = 8
_MOST_PARTIALS = 32


class _FileId(NamedTuple):
    tag: int
    manifest: Manifest | None


class FileReceiver:
    """Writes one source's files into `folder`. A file gets its name only when its hash matches.

    A tag has only 16 bits, so two files may share one. Content belongs to the latest manifest with its tag.
    """

    def __init__(self, folder: Path, capacity: int) -> None:
        self._folder = folder
        self._code = ErasureCode(capacity)
        self._manifests = ManifestReader(capacity)
        self._latest: dict[int, Manifest] = {}  # by tag
        self._transfers: dict[_FileId, Incoming] = {}
        self._deliveries: dict[_FileId, Delivery] = {}
        self._partials: dict[_FileId, int] = {}  # the pieces in each partial file
        self._tags_seen: set[int] = set()  # for which it has looked for partial files
        self.whole_files = 0

    def accept(self, packet: Packet) -> None:
        if packet.tag not in self._tags_seen:
            self._take_up(packet.tag)
        if packet.kind == Kind.MANIFEST:
            manifest = self._manifests.accept(packet)
            if manifest and manifest.size <= self._code.largest_file:
                self._announce(_FileId(packet.tag, manifest))
        elif packet.kind in self._code.kinds:
            if self.has(packet.tag):
                if packet.kind != Kind.FILE or not self._contradicts_delivered_file(packet):
                    return
                del self._latest[packet.tag]  # another file has begun, and its manifest was lost
            transfer = self._open(file := self._on_air(packet.tag))
            transfer.accept(Piece(packet.kind, packet.number), packet.data)
            if transfer.content.is_complete:
                self._close(file)

    def set_capacity(self, capacity: int) -> None:
        """Sets the size of the packets to come. If it changes, what is unfinished is left as partial files."""
        if capacity != self._code.capacity:
            self.finish()
            self._code, self._manifests = ErasureCode(capacity), ManifestReader(capacity)

    def has(self, tag: int) -> bool:
        """Tells whether the latest file with this tag has arrived whole."""
        delivery = self._deliveries.get(self._on_air(tag))
        return delivery is not None and not delivery.problem

    def progress(self) -> list[Progress]:
        """Lists the files that have arrived whole, and then those that are on their way. Any thread may ask."""
        whole = [
            Progress(own.path.name, 1, own.size or 0) for own in list(self._deliveries.values()) if not own.problem
        ]
        return whole + [transfer.progress() for transfer in list(self._transfers.values())]

    def answer(self, manifest: Manifest) -> Answer:
        """Tells a sender whether its file is stored, or else which pieces are lacking."""
        file = _FileId(manifest.tag, manifest)
        if manifest.size > self._code.largest_file:
            return Answer(Verdict.REFUSED, reason="it is too large")
        if file not in self._transfers:
            if (earlier := self._deliveries.get(file)) and not (
                earlier.problem or _is_unchanged(earlier.path, manifest)
            ):
                self._forget(file)  # its user has moved it, or changed it
            self._take_up(file.tag)
        if _FileId(file.tag, None) in self._transfers or file in self._transfers:
            self._announce(file)
        if (transfer := self._transfers.get(file)) is not None:
            return Answer(Verdict.LACKING, transfer.content.missing_runs())
        if file not in self._deliveries and not manifest.is_a_folder and (copy := stored_copy(self._folder, manifest)):
            self._deliveries[file] = Delivery(copy, manifest.size, "", ((0, manifest.size),))
            self.whole_files += 1
        if (delivery := self._deliveries.get(file)) and not delivery.problem:
            return Answer(Verdict.STORED)
        is_wrong = delivery is not None and delivery.problem == WRONG_HASH
        return Answer(Verdict.WRONG if is_wrong else Verdict.LACKING, (self._code.own_pieces(manifest.size),))

    def finish(self) -> list[Delivery]:
        """Keeps what is unfinished as partial files. Those go on if their packets come again, in any later run."""
        for file in list(self._transfers):
            self._close(file)
        self._tags_seen.clear()
        return list(self._deliveries.values())

    def resume(self) -> None:
        """Forgets the files that their user has removed since `finish`, so that they may come again."""
        for file in [file for file, delivery in self._deliveries.items() if not delivery.path.exists()]:
            self._forget(file)

    def _take_up(self, tag: int) -> None:
        """Goes on with the partial files that have this tag, as if there had been no pause."""
        self._tags_seen.add(tag)
        for path in Journal.partial_files(self._folder, tag, self._code.capacity)[:_MOST_TRANSFERS]:
            incoming = Incoming.take_up(path, tag, self._code)
            file = _FileId(tag, incoming.manifest)
            if file in self._transfers:
                incoming.close()
                continue
            for earlier in [own for own, delivery in self._deliveries.items() if delivery.path == path]:
                self._forget(earlier)
            self._make_room()
            self._transfers[file] = incoming
            if incoming.manifest is not None:
                self._latest.setdefault(tag, incoming.manifest)

    def _forget(self, file: _FileId) -> None:
        del self._deliveries[file]
        self._partials.pop(file, None)

    def _make_room(self) -> None:
        if len(self._transfers) >= _MOST_TRANSFERS:
            self._close(min(self._transfers, key=lambda other: self._transfers[other].decoder.progress))

    def _on_air(self, tag: int) -> _FileId:
        return _FileId(tag, self._latest.get(tag))

    def _announce(self, file: _FileId) -> None:
        """Makes a file the latest with its tag. Content that had no manifest becomes its own, unless it has some."""
        assert file.manifest is not None
        self._latest[file.tag] = file.manifest
        if file.manifest.is_a_folder:
            self._deliveries[file] = Delivery(folder_below(self._folder, file.manifest.folders), 0)
            return
        nameless = self._transfers.pop(_FileId(file.tag, None), None)
        if nameless and (file in self._transfers or self.has(file.tag)):
            nameless.discard()
        elif nameless:
            nameless.describe(file.manifest)
            self._transfers[file] = nameless
        if not self.has(file.tag) and self._open(file).content.is_complete:
            self._close(file)

    def _contradicts_delivered_file(self, packet: Packet) -> bool:
        try:
            with self._deliveries[self._on_air(packet.tag)].path.open("rb") as file:
                piece = self._code.read(file, packet.number)
        except OSError:
            return False  # its user has moved it
        return not piece or piece.ljust(self._code.capacity, b"\0") != packet.data.ljust(self._code.capacity, b"\0")

    def _open(self, file: _FileId) -> Incoming:
        if file not in self._transfers:
            self._make_room()
            self._transfers[file] = Incoming.begin(self._folder, file.tag, self._code)
            if file.manifest is not None:
                self._transfers[file].describe(file.manifest)
        return self._transfers[file]

    def _close(self, file: _FileId) -> None:
        """Ends a file's transfer. Only the fullest partial files are kept, one for each file, so they stay few."""
        transfer = self._transfers.pop(file)
        earlier = next((own for own in (file, _FileId(file.tag, None)) if own in self._partials), None)
        crowded = len(self._partials) >= _MOST_PARTIALS
        rival = earlier or (min(self._partials, key=self._partials.__getitem__) if crowded else None)
        if rival and not transfer.content.is_complete and transfer.decoder.progress <= self._partials[rival]:
            transfer.discard()
            return
        delivery = transfer.close()
        if rival and (earlier or delivery.problem):
            del self._partials[rival]
            remove_partial(self._deliveries.pop(rival).path)
        self._deliveries[file] = delivery
        if delivery.problem:
            self._partials[file] = transfer.decoder.progress
        else:
            self.whole_files += 1


def _is_unchanged(path: Path, manifest: Manifest) -> bool:
    return path.is_dir() if manifest.is_a_folder else path.is_file() and sha256_of(path) == manifest.sha256
