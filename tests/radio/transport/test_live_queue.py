import pytest
from hypothesis import given
from hypothesis import strategies as st

from gnuradio.marc.radio.transport.datagrams import DatagramAssembler
from gnuradio.marc.radio.transport.live_queue import LiveQueue
from gnuradio.marc.radio.transport.packets import Kind

TICK = 1 / 64  # seconds, for each packet


@given(st.lists(st.lists(st.integers(4, 300), max_size=3), max_size=100), st.integers(1, 40))
def test_datagrams_come_whole_in_order_and_in_time_or_are_counted(sizes_by_tick, most_ticks):
    queue, assembler = LiveQueue(20, most_ticks * TICK), DatagramAssembler()
    put, waits, received = [], [], []
    for tick, sizes in enumerate(sizes_by_tick + [[]] * (most_ticks + 17)):
        for size in sizes:
            queue.put(datagram := len(put).to_bytes(size, "little"))
            put.append((tick, datagram))
        packet = queue.take()
        if packet.kind == Kind.DATAGRAM and packet.number == 0:
            waits.append(tick - put[packet.tag][0])
        if (datagram := assembler.accept(packet)) is not None:
            received.append(int.from_bytes(datagram, "little"))
            assert datagram == put[received[-1]][1]
        queue.advance(TICK)
    assert received == sorted(set(received))
    assert len(waits) == len(received) == len(put) - queue.dropped
    assert max(waits, default=0) <= most_ticks
    assert queue.longest_wait == pytest.approx(max(waits, default=0) * TICK, abs=TICK)


def test_nothing_is_dropped_that_could_go_in_time():
    queue = LiveQueue(20, 10 * TICK)
    for _ in range(15):
        queue.put(b"short")
    kinds = []
    for _ in range(15):
        kinds.append(queue.take().kind)
        queue.advance(TICK)
    assert (kinds, queue.dropped) == ([Kind.DATAGRAM] * 11 + [Kind.IDLE] * 4, 4)


def test_a_source_that_has_no_slots_keeps_nothing_old():
    queue = LiveQueue(20)
    queue.put(bytes(100))
    queue.take()
    queue.put(b"old")
    queue.advance(1.5)
    queue.put(b"new")
    assert (queue.take().data, queue.dropped) == (b"\0\3new", 2)


def test_a_flood_is_bounded_in_memory_too():
    queue = LiveQueue(20)
    for _ in range(100):
        queue.put(bytes(60_000))
    assert 0 < queue.accepted == 100 - queue.dropped < 50
