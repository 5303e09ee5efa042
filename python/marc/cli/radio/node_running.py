"""Runs the nodes of `marc node` until they end, and reports on each."""

import contextlib
import gc
import math
import time
from collections.abc import Mapping, Sequence
from typing import Any

from ...errors import RadioError
from ...radio.formats.roles import spaced
from ..output import note, print_json
from .node_display import node_display
from .node_ending import Ending
from .received import report_deliveries, report_sent, report_totals

Options = Mapping[str, Any]


def run_nodes(graph: Any, blocks: Sequence[Any], by_role: Sequence[Options]) -> int:
    """Gives the command's exit code, which is 0 only if every node has done its work."""
    common, nodes = by_role[0], list(zip(blocks, by_role, strict=True))
    endings = [
        Ending(block, own["files"], goes_on=any(own[name] for name in ("out", "tun", "udp", "udp_out", "udp_in")))
        for block, own in nodes
    ]
    if any(own["files"] for own in by_role):  # or else a role with no end of its own keeps them all going
        endings = [own for own in endings if own.may_come]
    deadline = time.monotonic() + (math.inf if common["seconds"] is None else common["seconds"])
    gc.freeze()  # a full collection of all that is loaded by now would hold the samples up
    try:
        with (
            node_display(blocks, common["progress"], common["as_json"]) as update,
            contextlib.suppress(KeyboardInterrupt),
        ):

            def is_done() -> bool:
                update()
                return {own.has_come() for own in endings} == {True} or time.monotonic() > deadline

            graph.run(until=is_done)
    except RadioError:
        for block, own in nodes:
            _report(block, own)
        raise
    return max(_exit_code(block, own, _report(block, own)) for block, own in nodes)


def _report(block: Any, options: Options) -> bool:
    """Prints a node's final report. It gives False if files were to be written, and not all of them are whole."""
    as_json, outlet, status = options["as_json"], block.outlet, block.instruments.logbook.status
    levels = status.level_advice(status.figures())
    block.flush()
    for line in *block.health.advice(), *(f"{block.role}: {own}" for own in levels.values()):
        note(line)
    if outlet and (block.instruments.has_log or any(outlet.queue.has_pattern)):
        report_totals(status.totals, as_json, spaced(block.role))
    if as_json:
        unknown = {"overflows unknown": True} if block.health.lacks_overflows else {}
        print_json({"node": block.role} | dict(block.node.counts) | unknown)
    else:
        print(block.health.summary())
    if block.inlet and block.inlet.acknowledged:
        report_sent(block.inlet.acknowledged.files, as_json)
    return not options["out"] or report_deliveries(
        outlet.deliveries, as_json, outlet.queue.owes_a_file, outlet.queue.senders
    )


def _exit_code(block: Any, options: Options, is_whole: bool) -> int:
    outlet, out, files, is_destination = block.outlet, options["out"], options["files"], block.role == "destination"
    udp_out = options["udp" if is_destination else "udp_out"]
    if block.inlet and (sent := block.inlet.acknowledged) and not all(own.is_stored for own in sent.files):
        return 1
    has_had_company = block.node.station and block.node.station.peers.known  # with feedback, silence is no fault
    if (is_destination or out or udp_out) and not (any(outlet.queue.decoded) or has_had_company):
        note(f"marc: {spaced(block.role)} decoded no frame: {block.node.why_nothing_came()}")
        return 1
    if out and not (
        udp_out or options["tun"] or options["file"] or any(outlet.deliveries) or any(outlet.queue.has_pattern)
    ):
        note("marc: no file arrived")
        return 1
    return 0 if (block.node.counts["files"] >= files if files else is_whole) else 1
