import os

import pytest
from support import free_udp_port, wait_until

from gnuradio.marc import InputError
from gnuradio.marc.radio.transport.live_queue import LiveQueue
from gnuradio.marc.radio.transport.sockets import UdpInput, UdpOutput


@pytest.mark.parametrize(("host", "typed"), [("127.0.0.1", "localhost"), ("::1", "::1"), ("::1", "[::1]")])
def test_a_datagram_crosses_either_kind_of_loopback(host, typed):
    try:
        port = free_udp_port(host)
    except OSError:
        pytest.skip("this machine has no IPv6 loopback")
    listener, sender = UdpInput(f"{typed}:{port}", LiveQueue(100)), UdpOutput(f"{typed}:{port - 1}")
    sender.send(1, b"hello")
    wait_until(lambda: listener.queue.accepted, 10)
    assert (listener.queue.take().data, sender.unsent) == (b"\0\5hello", 0)


def test_a_datagram_that_is_too_long_for_udp_is_counted():
    sender = UdpOutput(str(free_udp_port()))
    sender.send(0, bytes(65_535))
    assert sender.unsent == 1
    assert "too long" in sender.problem if os.name == "posix" else sender.problem  # in the system's own words


def test_a_datagram_whose_port_would_lie_beyond_the_last_is_counted():
    sender = UdpOutput("65534")
    sender.send(2, b"hello")
    assert sender.unsent == 1
    assert "port" in sender.problem


@pytest.mark.parametrize("address", ["0", "a..b:5", "localhost"])
def test_an_address_that_takes_nothing_is_refused(address):
    with pytest.raises(InputError):
        UdpOutput(address)
