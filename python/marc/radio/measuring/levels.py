"""Advice on gains, from the levels and the SNRs at which a node hears the others."""

from collections.abc import Mapping

from ..formats.roles import spaced

_BEST_DBFS, _LOUD_DBFS, _FAINT_DBFS = -25, -14, -45  # of the strongest link, whose peaks and fades need room
_BEST_FLOOR_DBFS, _LOW_FLOOR_DBFS = -50, -60  # of the noise; once that is higher, more gain adds no SNR
_GOOD_DB, _WEAK_DB, _WEAK_TO_ADAPT_DB = 20, 14, 5  # of Es/N0


def level_advice(links: Mapping[str, Mapping[str, float] | None], adapts: bool = False) -> dict[str, str]:
    """Says, by subject, by how many dB to change which gain. The receiver's comes first, since it moves every SNR.

    A link that `adapts` its rate can live with a lower SNR.
    """
    heard = {name: link for name, link in links.items() if link}
    if not heard:
        return {}
    strongest = max(heard.values(), key=lambda link: link["level_dbfs"])
    level, floor = strongest["level_dbfs"], strongest["level_dbfs"] - strongest["snr_db"]
    change = min(_BEST_DBFS - level, _BEST_FLOOR_DBFS - floor) if level < _FAINT_DBFS else _BEST_DBFS - level
    if level > _LOUD_DBFS or (level < _FAINT_DBFS and floor < _LOW_FLOOR_DBFS):
        cure = f"{'lower' if change < 0 else 'raise'} this node's --gain by {abs(change):.0f} dB"
        return {"level": f"the strongest link arrives at {level:.0f} dBFS: {cure}"}
    return {
        f"level of {name}": f"{spaced(name)} arrives with Es/N0 {link['snr_db']:.0f} dB: for {_GOOD_DB}, raise its "
        f"--tx-gain by {_GOOD_DB - link['snr_db']:.0f} dB, or take out that much attenuation"
        for name, link in heard.items()
        if link["snr_db"] < (_WEAK_TO_ADAPT_DB if adapts else _WEAK_DB)
    }
