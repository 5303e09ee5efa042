"""Networks with a beacon, on the real gr-uhd blocks."""

import os
import random
import shutil
import sys

import pytest
from support import ROOT, assert_delivered
from virtual_radio import outcome

pytestmark = pytest.mark.slow


def test_multirelay_delivers_files_to_a_destination_of_two_channels(bench, tmp_path):
    """Each of its channels is deaf to one source, and no oscillator agrees with another."""
    files = [tmp_path / f"file{number}.bin" for number in (1, 2)]
    for number, path in enumerate(files):
        path.write_bytes(random.Random(number).randbytes(3000))
    options = "--scenario", "multirelay", "--rate", "125k"
    senders = [
        bench.node("source1", *options, "--file", files[0], ppm=2),
        bench.node("source2", *options, "--file", files[1], ppm=-3),
        bench.node("relay", *options, ppm=4),
        bench.node("relay2", *options, ppm=-1),
    ]
    own = "--channel", "0,1", "--tx-gain", 40, "--out", "out", "--files", 2, "--seconds", 150
    destination = bench.node("destination", *options, *own, model="b210", deaf_to=0, second_deaf_to=1)
    (counts, *_), messages = outcome(destination, 0, seconds=200)
    assert_delivered(files, bench.folder / "out")
    assert all(sender.poll() is None for sender in senders)
    assert min(counts["source1 detected"], counts["source2 detected"], counts["beacons"]) > 3
    assert "transmits the beacon" in messages
    assert [event.value for event in bench.events("destination", "rx_second_gain")][-1] == 30
    assert not bench.events("destination", "second_sends")


def test_a_channel_that_the_radio_lacks_is_refused(bench):
    _, messages = outcome(bench.node("destination", "--channel", "0,1"), 2)
    assert "has this radio the channels 0,1?" in messages


TCP_ON_RADIOS = """
import sys
sys.path.insert(0, sys.argv[1])
from ip_over_the_air import Network, intervals_of
with Network("--scenario", "adaptive", "--frequency", "915M", "--rate", "250k", "--tx-gain", 40) as network:
    for role, device in zip(["source1", "relay", "destination"], sys.argv[2:]):
        network.start_node(role, "--usrp", device)
    for role in "source1", "destination":
        network.connect(role)
    network.wait_for_a_ping("source1")
    print(sum(count for _, count in intervals_of(network.iperf("source1", 12, "-C", "cubic"))))
"""


@pytest.mark.skipif(not (shutil.which("iperf3") and os.access("/dev/net/tun", os.W_OK)), reason="no iperf3, or no TUN")
def test_tcp_crosses_the_relay_on_the_real_driver_blocks(bench):
    """The source and the destination are deaf to each other."""
    devices = bench.usrp("source1", ppm=3, deaf_to=3), bench.usrp("relay", ppm=-4), bench.usrp("destination", deaf_to=0)
    path = {"PATH": f"{os.environ['PATH']}:/usr/sbin:/sbin"}
    output, messages = bench.start(sys.executable, "-c", TCP_ON_RADIOS, ROOT / "apps", *devices, env=path).communicate(
        timeout=300
    )
    assert int(output or 0) > 20_000, messages
