"""Which reports a node passes on for those that cannot hear each other, and what it leaves out of a short turn."""

from ..formats.air_format import ScheduledFormat
from ..formats.cells import rows_for
from ..formats.control import MOST_FRAMES, Control, Report, bits_of, notes_for
from .links import snrs_at
from .peers import Peers

_RISK, _SNR_OF_A_REPORT = 0.25, 1.5  # a link that is weaker than the second with the first chance needs every relay
_SNR_OF_BRIEF_NOTES = 4.5  # likewise, for the brief code
_FRESH_CYCLES = 4  # an older report could pass for a newer one
_MOST_BITS = 5400  # which leaves notes for the pieces


def passes_on(phy: ScheduledFormat, node: int) -> bool:
    """Relays pass plans and reports on. Where one of several leads, the sources do so too, for the others."""
    return node in phy.relays or (phy.leader in phy.relays and len(phy.relays) > 1)


def to_repeat(phy: ScheduledFormat, node: int, peers: Peers) -> list[Report]:
    """Lists the reports that a node has yet to pass on, the urgent ones first."""
    is_a_relay, reports = node in phy.relays, []
    for author, peer in peers.known.items() if passes_on(phy, node) else ():
        if not peer.is_new or peers.now - peer.heard_at > _FRESH_CYCLES:
            continue
        if (author in phy.relays) == is_a_relay or (author == phy.leader and not is_a_relay):
            continue
        listeners = [sink for origin, sink in phy.flows if origin == author and peers.is_alive(sink)]
        is_heard = all(snrs_at(peers.link(author, own), _RISK) > _SNR_OF_A_REPORT for own in listeners)
        if not (is_a_relay and is_heard and (peer.serial + author + node) % len(phy.relays)):  # or they take turns
            reports.append(_for_the_origins(peer.report, phy))
    return sorted(reports, key=lambda own: not own.is_urgent)


def _for_the_origins(report: Report, phy: ScheduledFormat) -> Report:
    """Leaves out the grants to relays, which hear the sink themselves."""
    grants = (tuple(own for own in one.grants if own.sender not in phy.relays) for one in report.feedback)
    return report._replace(
        feedback=tuple(one._replace(grants=own) for one, own in zip(report.feedback, grants, strict=True))
    )


def may_be_brief(phy: ScheduledFormat, node: int, peers: Peers, may_wait: bool) -> bool:
    """Tells whether a node's listeners all hear it well. If its report `may_wait` for a relay, only those count."""
    links = {own: peers.link(node, own) for own in peers.known}
    heard = {own: link for own, link in links.items() if link and link.high}
    needed = [heard[own] for own in phy.relays if may_wait and own in heard] or list(heard.values())
    return bool(needed) and all(snrs_at(link, _RISK) > _SNR_OF_BRIEF_NOTES for link in needed)


def shortened(control: Control, rows: int, is_brief: bool) -> Control | None:
    """Leaves things out until a control message fits so many rows: others' reports, late rounds, and plans."""
    most = MOST_FRAMES
    while rows_for(notes_for(len(bits_of(control))), is_brief) > rows or len(bits_of(control)) > _MOST_BITS:
        own, *others = control.reports
        if not others and not most:
            return shortened(control._replace(plans=control.plans[1:]), rows, is_brief) if control.plans else None
        most = most if others else most // 2
        feedback = tuple(one._replace(grants=one.grants[:most]) for one in own.feedback)
        progress = tuple(
            one._replace(held=one.held[:most], sent=one.held[most].round) if len(one.held) > most else one
            for one in own.progress
        )
        control = control._replace(reports=(own._replace(feedback=feedback, progress=progress), *others[:-1]))
    return control
