"""Packets over a link with feedback: segments, acknowledged files, and IP."""

import itertools
import struct

import pytest
from gnuradio import marc
from hypothesis import given
from hypothesis import strategies as st

from gnuradio.marc import InputError
from gnuradio.marc.radio.transport.acknowledgements import RoundTripFloor, thinned
from gnuradio.marc.radio.transport.files.acknowledged import AcknowledgedFiles
from gnuradio.marc.radio.transport.files.manifest import Manifest
from gnuradio.marc.radio.transport.files.questions import Verdict, read_answer
from gnuradio.marc.radio.transport.files.receiver import FileReceiver
from gnuradio.marc.radio.transport.files.sender import FileSender, carousel, file_senders
from gnuradio.marc.radio.transport.live_queue import LiveQueue
from gnuradio.marc.radio.transport.packets import LONG_CAPACITY, Kind, Packet
from gnuradio.marc.radio.transport.receive_queue import ReceiveQueue
from gnuradio.marc.radio.transport.routes import Routes
from gnuradio.marc.radio.transport.segments import Reassembler, Segmenter

ADAPTIVE = marc.load_scenario("adaptive")


@given(
    st.lists(st.none() | st.integers(0, 60), max_size=40), st.integers(7, 40), st.sets(st.integers(0, 60), max_size=5)
)
def test_a_lost_frame_costs_only_the_packets_that_it_touches(sizes, size, lost):
    sent = [own if own is None else Packet(3, number, 0, bytes([number + 1]) * own) for number, own in enumerate(sizes)]
    waiting, touched, arrived, reassembler = list(sent), set(), [], Reassembler()

    def take():
        packet = waiting.pop(0) if waiting else None
        taken.append(packet)
        return packet

    segmenter, number, taken = Segmenter(size, take), 0, []
    while waiting or segmenter.rest:
        taken = [own for own in taken if own][-1:] * bool(segmenter.rest)
        if frame := segmenter.frame():
            touched |= set(taken) if number in lost else set()
            arrived += reassembler.packets(None if number in lost else frame.ljust(size, b"\0"))
            number += 1
    assert arrived == [own for own in sent if own and own not in touched]


@given(st.lists(st.binary(min_size=12, max_size=12) | st.just(b"\0\0\0\x08\x0a" + bytes(7))))
def test_any_frames_give_packets(frames):
    reassembler = Reassembler()
    assert all(len(packet.encode()) <= 10 * len(frames) for frame in frames for packet in reassembler.packets(frame))


def exchange(files, inbox, is_lost=lambda number: False, most=3000):
    inbox.replies = {0: (replies := [])}
    for number in range(most):
        if (packet := files.take()) and not is_lost(number):
            inbox.accept_packet(0, packet)
        while replies:
            files.accept(*read_answer(replies.pop()))
        files.advance(0.1)
        if files.is_over:
            return number
    raise AssertionError("it never ended")


def sending(*paths):
    return AcknowledgedFiles(file_senders(paths, LONG_CAPACITY))


def test_lost_packets_and_questions_are_sent_again_and_a_stored_file_is_not(two_files, tmp_path):
    two_files[0].write_bytes(bytes(range(256)) * 600)
    (out := tmp_path / "out/source1").mkdir(parents=True)
    (out / two_files[0].name).write_text("another file")
    exchange(files := sending(*two_files), ReceiveQueue(ADAPTIVE, out.parent), lambda number: number % 3 == 0)
    assert all(file.is_stored for file in files.files)
    assert (out / f"{two_files[0].name}.1").read_bytes() == two_files[0].read_bytes()
    inbox = ReceiveQueue(ADAPTIVE, out.parent)
    assert exchange(sending(*two_files), inbox) == 1
    (out / two_files[1].name).unlink()
    exchange(sending(two_files[1]), inbox)
    assert len(list(out.iterdir())) == 3
    (out / two_files[1].name).write_bytes(bytes(700))
    exchange(sending(two_files[1]), inbox)
    assert (out / f"{two_files[1].name}.1").read_bytes() == two_files[1].read_bytes()


def test_a_sender_learns_why_its_file_is_not_stored(two_files, tmp_path):
    exchange(files := sending(two_files[0]), ReceiveQueue(ADAPTIVE, None))
    assert "has no --out" in files.files[0].problem
    files = sending(*two_files)
    two_files[0].unlink()
    exchange(files, ReceiveQueue(ADAPTIVE, tmp_path / "out"))
    assert [(own.is_stored, own.problem) for own in files.files] == [(False, "No such file or directory"), (True, "")]


PARTS = st.lists(
    st.sampled_from([b"..", b".", b"", b"link", b"a", b"\\..", b"C:", b"\xff\0", b"x" * 300]), min_size=1, max_size=3
)


@given(PARTS)
def test_received_paths_stay_inside_the_folder(tmp_path_factory, parts):
    top = tmp_path_factory.mktemp("paths")
    (inside := top / "a/b/out/source1").mkdir(parents=True)
    (inside / "link").symlink_to(top)
    (path := top / "file").write_bytes(b"content")
    manifest, receiver = (
        FileSender(path, 2000).manifest._replace(name=b"/".join(parts), version=2),
        FileReceiver(inside, 2000),
    )
    receiver.accept(Packet(Kind.MANIFEST, manifest.tag, 0, manifest.encode()))
    receiver.accept(Packet(Kind.FILE, manifest.tag, 0, b"content".ljust(2000, b"\0")))
    (delivery,) = receiver.finish()
    assert not delivery.problem and delivery.path.resolve().is_relative_to(inside.resolve())
    assert receiver.answer(manifest).verdict == Verdict.STORED
    assert sorted(own.name for own in top.iterdir()) == ["a", "file"]


@given(st.lists(st.tuples(st.integers(0, 12), st.integers(0, 3), st.integers(0, 3), st.binary(max_size=60))))
def test_no_packets_stop_a_receiver_or_a_sender(tmp_path_factory, fields):
    inbox = ReceiveQueue(ADAPTIVE, tmp_path_factory.mktemp("fuzz"), lambda *_: None, on_ip=lambda *_: None)
    inbox.replies = {0: []}
    for kind, tag, number, data in fields:
        manifest = Manifest(int.from_bytes(data[:2], "big"), bytes(32), data, 1 + tag % 2).encode()
        for own in data, manifest, bytes(8) + manifest:
            inbox.accept_packet(0, Packet(kind, tag, number, own))
            read_answer(Packet(kind, tag, number, own))
    assert not any(own.path.is_file() and not own.problem for own in inbox.finish()[0])


def test_a_folder_crosses_a_link_with_no_way_back_but_not_what_lies_outside_it(tmp_path):
    (folder := tmp_path / "in/sub").mkdir(parents=True)
    (folder / "file").write_bytes(bytes(range(250)))
    (folder / "empty").mkdir()
    receiver, packets = FileReceiver(tmp_path / "out", 117), carousel(file_senders([folder.parent], 117))
    for _ in range(30):
        receiver.accept(next(packets))
    assert (tmp_path / "out/in/sub/file").read_bytes() == bytes(range(250)) and (tmp_path / "out/in/sub/empty").is_dir()
    (folder / "private").symlink_to(__file__)
    with pytest.raises(InputError, match="private cannot be sent with its folder"):
        file_senders([folder.parent], 117)


def test_a_path_of_endless_folders_is_no_manifest():
    assert Manifest.decode(Manifest(0, bytes(32), b"/" * 1024, 2).encode()) is None


def tcp(acknowledged, flags=0x10, options=b"\1\1\x08\x0a" + bytes(8), data=b"", port=2, sender=1, receiver=2, at=0):
    header = port, 2, at % 2**32, acknowledged % 2**32, 4 * (20 + len(options)), flags, 0, 0
    segment = struct.pack("!HHIIBBHI", *header) + options + data
    return struct.pack("!BBHIBBHII", 0x45, 0, 20 + len(segment), 0x4000, 64, 6, 0, sender, receiver) + segment


def test_only_plain_acknowledgements_that_a_later_one_covers_are_left_out():
    plain = [tcp(2**32 - 5 + n) for n in range(9)]
    assert thinned(plain) == [plain[3], plain[7], plain[8]]
    selective = b"\1\1\x05\x0a" + bytes(8)
    for other in (
        tcp(1),
        tcp(2, port=9),
        tcp(2, flags=0x11),
        tcp(2, flags=0x50),
        tcp(2, data=b"x"),
        tcp(2, options=selective),
        b"",
    ):
        assert thinned([tcp(1), other]) == [tcp(1), other] and thinned([other, tcp(1)]) == [other, tcp(1)]


def test_an_early_acknowledgement_waits_and_holds_up_only_its_own_connection():
    floor, back = RoundTripFloor(), {"sender": 2, "receiver": 1}
    floor.least = 0.5
    for number in range(2):
        floor.note_sent(tcp(0, data=bytes(10), at=10 * number - 10))
        floor.advance(0.125)
    packets = tcp(0, **back), tcp(10, **back), tcp(10, port=9, **back), b"a ping"
    for packet in packets:
        floor.put(packet)
    assert [floor.advance(0.125) for _ in range(3)] == [[*packets[2:]], [packets[0]], [packets[1]]]
    floor.note_sent(tcp(0, data=b"asked", at=10))
    for packet in (answer := [tcp(15, **back), tcp(15, data=b"reply", **back)]):
        floor.put(packet)
    assert floor.advance(0) == answer


@given(st.sampled_from([b"", b"\x45" + bytes(8) + b"\6", b"\x60" + bytes(5) + b"\6"]), st.binary(max_size=80))
def test_any_packet_passes_once(head, rest):
    assert thinned([head + rest] * 2) == [head + rest] * 2


def test_a_packet_goes_to_the_peer_behind_its_address_and_else_to_all():
    routes = Routes()
    routes.learn(tcp(0, sender=7), 1)
    routes.learn(b"\x60" + bytes(7) + b"s" * 16 + b"r" * 16, 0)
    assert [routes.peers_for(own, [0, 1]) for own in (tcp(0, receiver=7), tcp(0, receiver=8))] == [[1], [0, 1]]
    assert routes.peers_for(b"\x60" + bytes(7) + b"r" * 16 + b"s" * 16, [0, 1]) == [0]


@pytest.mark.parametrize("rate", [50, 200])
def test_a_flood_of_ip_waits_for_under_a_second_at_any_rate_and_a_repair_is_never_refused(rate):
    queue, packets = LiveQueue(1500, max_wait=2), (tcp(0, data=bytes(1400), at=n) for n in itertools.count())
    for _ in range(8 * rate):
        for packet in itertools.islice(packets, 3):
            queue.put(packet, Kind.IP)
        queue.advance(1 / rate)
        queue.take()
    assert 0.6 < queue.wait <= queue.longest_wait < 0.8 and not queue.dropped
    for _ in range(5):
        queue.put(packet := next(packets), Kind.IP)
    before = queue.accepted, queue.dropped_early
    for kind, own in (Kind.IP, packet), (Kind.DATAGRAM, b"datagram"), (Kind.IP, b"no TCP"):
        queue.put(own, kind)
    assert (queue.accepted, queue.dropped_early) == (before[0] + 2, before[1] + 1)
