"""Advice on gains, from the levels and the SNRs at which a node hears the others."""

from collections.abc import Mapping

from ..formats.roles import spaced

BEST_DBFS = -25  # of the strongest link: peaks and fades have 25 dB above it, and 12 bits leave 45 dB below
_LOUD_DBFS, _FAINT_DBFS = -14, -45
_GOOD_DB, _WEAK_DB = 20, 14  # of Es/N0


def level_advice(links: Mapping[str, Mapping[str, float] | None]) -> dict[str, str]:
    """Says, by subject, by how many dB to change which gain. The receiver's comes first, since it moves every SNR."""
    heard = {name: link for name, link in links.items() if link}
    if not heard:
        return {}
    loudest = max(link["level_dbfs"] for link in heard.values())
    if not _FAINT_DBFS <= loudest <= _LOUD_DBFS:
        change = (
            f"{'lower' if loudest > BEST_DBFS else 'raise'} this node's --gain by {abs(loudest - BEST_DBFS):.0f} dB"
        )
        return {"level": f"the strongest link arrives at {loudest:.0f} dBFS: {change}"}
    return {
        f"level of {name}": f"{spaced(name)} arrives with Es/N0 {link['snr_db']:.0f} dB: for {_GOOD_DB}, raise its "
        f"--tx-gain by {_GOOD_DB - link['snr_db']:.0f} dB, or take out that much attenuation"
        for name, link in heard.items()
        if link["snr_db"] < _WEAK_DB
    }
