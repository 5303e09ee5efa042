"""Runs a generated live flowgraph from the current folder."""

import importlib
import socket
import sys
import time

from PyQt5 import Qt

sys.path.insert(0, "")
application = Qt.QApplication([])


def wait_until(condition):
    deadline = time.monotonic() + 200
    while not condition():
        assert time.monotonic() < deadline
        application.processEvents()
        time.sleep(0.02)


name = sys.argv[1]
graph = getattr(importlib.import_module(f"marc_{name}"), f"marc_{name}")()
graph.start()
if name == "constellations":
    for protocol in "dmf", "df":
        graph.set_protocol(protocol)
        before = graph.report.nitems_written(0)
        wait_until(lambda before=before: graph.report.nitems_written(0) > before + 200)
elif name == "demonstration":
    graph.set_block(1)
    graph.set_snr(27) if hasattr(graph, "snr") else graph.set_ebn0(24)  # as release 1.1 has it
    graph.set_position(0.4)
    for protocol in "none", "df", "none", "dmf", "none", "selective", "none", "soft":
        graph.set_protocol(protocol)
        wanted = 0.99 if protocol == "none" else 0
        wait_until(lambda wanted=wanted: abs(graph.display.spoilt_share(1, with_relay=True) - wanted) < 0.02)
elif name == "multirelay_air":
    wait_until(lambda: min(graph.destination_node.inner.outlet.queue.decoded) > 100)
elif name == "pdus":
    with socket.socket(type=socket.SOCK_DGRAM) as own:
        own.bind(("127.0.0.1", 52011))
        own.settimeout(200)
        assert own.recv(2000) == b"hello\n"
        own.sendto(sent := bytes(range(256)) * 7, ("127.0.0.1", 52010))
        wait_until(lambda: own.recv(2000) == sent)
else:
    wait_until(lambda: min(graph.node.inbox.decoded) > 100)
graph.stop()
graph.wait()
print("as expected")
