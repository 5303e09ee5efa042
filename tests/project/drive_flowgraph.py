"""Runs a generated live flowgraph from the current folder."""

import importlib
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


def error_rate(counter):
    settled = counter.frames + 100
    wait_until(lambda: counter.frames > settled)
    frames, errors = counter.frames, counter.frame_errors
    wait_until(lambda: counter.frames > frames + 200)
    return (counter.frame_errors - errors) / (counter.frames - frames)


name = sys.argv[1]
graph = getattr(importlib.import_module(f"marc_{name}"), f"marc_{name}")()
graph.start()
if name == "demonstration":
    graph.set_block(1)
    graph.set_ebn0(25)
    graph.set_position(0.4)
    assert error_rate(graph.errors_alone) == 1
    for protocol, works in ("df", True), ("dmf", True), ("none", False):
        graph.set_protocol(protocol)
        assert (error_rate(graph.errors) < 0.1) == works
else:
    wait_until(lambda: min(graph.node.inbox.decoded) > 100)
graph.stop()
graph.wait()
print("as expected")
