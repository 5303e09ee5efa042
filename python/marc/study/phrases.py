"""A scenario's keys in words, for legends."""

from pathlib import PurePath
from typing import Any

from ..config.settings import shown
from ..modem.constellation import CONSTELLATIONS

FIRST_SAID = "scheme", "relay", "algorithm"
_WORDS: dict[str, dict[Any, str]] = {
    "scheme": {"jncd": "JNCD", "compound": "compound code", "galois": "network code over GF(q)"},
    "relay": {
        "df": "DF",
        "dmf": "DMF",
        "af": "AF",
        "selective": "selective DF",
        "soft": "soft relay",
        "none": "no relay",
    },
    "code": {"none": "uncoded", "nr-ldpc": "5G LDPC code"},
    "code_rate": {None: "the code's own rate"},
    "crc_bits": {0: "no CRC"},
    "modulation": {name: own.title for name, own in CONSTELLATIONS.items()},
    "fading": {"awgn": "no fading", "fast": "fast fading", "block": "block fading"},
    "fading_blocks": {1: "1 fade a frame"},
    "rician_k_db": {None: "Rayleigh fading"},
    "iterations": {1: "1 iteration"},
    "pilots": {0: "true gains", 1: "1 pilot"},
    "llr_clip": {"auto": "automatic LLR clip", "none": "no LLR clip"},
    "waveform": {"single-carrier": "single carrier", "ofdm": "OFDM"},
    "network_coding": {True: "network coding", False: "no network coding"},
    "relay_redundancy": {True: "new parity from the relay", False: "plain XOR"},
    "relay_error": {
        "formula": "Pe by formula",
        "posterior": "Pe from posteriors",
        "blind": "Pe ignored",
        "genie": "true Pe",
    },
    "header_bits": {"exact": "Pe handed over", 0: "no Pe header"},
    "header_scale": {"uniform": "uniform Pe levels", "log": "logarithmic Pe levels"},
    "learn_relay_error": {True: "Pe learned", False: "Pe not learned"},
    "refine_channel": {True: "gains refined", False: "gains not refined"},
    "demapper_feedback": {True: "demapper feedback", False: "no demapper feedback"},
    "stop_early": {True: "stops early", False: "all iterations", None: "automatic stopping"},
    "interleaver": {"dealt": "stratified interleaver"},
    "metric": {"cmrc": "C-MRC metric"},
    "field_bits": {bits: f"GF({2**bits})" for bits in range(1, 9)},
    "source2_code": {None: "one code for both sources"},
    "drop_failed": {True: "failed frames dropped", False: "failed frames forwarded"},
    "access": {"noma": "NOMA", "soma1": "SOMA I", "soma2": "SOMA II", "oma": "OMA"},
    "network_code": {"gf": "GF network code", "bixor": "bit-interleaved XOR", "xor": "plain XOR"},
    "sources": {1: "1 source"},
    "relays": {0: "no relays", 1: "1 relay"},
    "antennas": {1: "1 antenna"},
    "traffic": {"uplink": "uplink", "two-way": "two-way"},
    "simultaneous": {True: "both at once", False: "in turn"},
    "feedback": {True: "feedback", False: "fixed slots"},
    "retransmissions": {0: "no extra slot", 1: "1 extra slot"},
    "retransmission_size": {None: "usual extra slots"},
    "combining": {
        "incremental": "incremental redundancy",
        "chase": "Chase combining",
        "none": "plain ARQ",
        None: "HARQ",
    },
    "redundancy_versions": {None: "bits as needed"},
    "feedback_loss": {0: "no feedback lost"},
    "link_adaptation": {True: "link adaptation", False: "one mode"},
    "nakagami_m": {None: "no Nakagami fading"},
    "shadowing_db": {None: "no shadowing"},
    "importance": {True: "importance sampling", False: "plain sampling"},
    "source_relay_gain_db": {".inf": "error-free links into the relay", None: "links into the relay by position"},
    "relay_destination_gain_db": {None: "relay's link by position"},
    "source2_gain_db": {None: "equal direct links", "-.inf": "source 2 blocked"},
}
_TEMPLATES = {
    "scheme": "{} scheme",
    "relay": "{} relay",
    "algorithm": "Algorithm {}",
    "code": "code {}",
    "code_rate": "rate {}",
    "info_bits": "{}-bit frames",
    "crc_bits": "CRC-{}",
    "fading_blocks": "{} fades a frame",
    "rician_k_db": "Rician K = {} dB",
    "nakagami_m": "Nakagami m = {}",
    "shadowing_db": "{} dB of shadowing",
    "iterations": "{} iterations",
    "pilots": "{} pilots",
    "relay_position": "relay at {}",
    "source_relay_gain_db": "{} dB into the relay",
    "relay_destination_gain_db": "{} dB out of the relay",
    "source2_gain_db": "source 2 at {} dB",
    "llr_clip": "LLRs clipped at {}",
    "header_bits": "{}-bit Pe header",
    "interleaver": "{} interleaver",
    "metric": "{} metric",
    "source2_code": "source 2's code {}",
    "sources": "{} sources",
    "relays": "{} relays",
    "antennas": "{} antennas",
    "retransmissions": "{} extra slots",
    "retransmission_size": "extra slots of {}",
    "fades": "a fade each {}",
    "feedback_loss": "{} of feedback lost",
    "scheduler": "{} scheduler",
    "engine": "{} engine",
    "ebn0_db": "Eb/N0 {} dB",
    "snr_db": "Es/N0 {} dB",
    "fingerprint": "plug-in version {}",
    "plug-ins": "plug-in version {}",
}
_AXES = {
    "relay_position": "Relay's position (0 at the sources, 1 at the destination)",
    "pilots": "Pilots in a fading block",
    "fading_blocks": "Fades in a frame",
    "info_bits": "Bits in a frame",
    "header_bits": "Bits of the Pe header",
    "rician_k_db": "Rician K (dB)",
}


def phrase(key: str, value: Any) -> str:
    """A plug-in's own key is spelt out as it is."""
    value = tuple(value) if isinstance(value, list) else value
    if (words := _WORDS.get(key, {}).get(value)) is not None:
        return words
    if isinstance(value, bool):
        return "no " * (not value) + _spelt(key)
    if key == "code" and value.startswith("turbo"):
        return f"{'rate-1/2 ' * value.startswith('turbo-half')}turbo code {value.partition(':')[2]}"
    if key.endswith("code") and str(value).startswith("alist:"):
        value = PurePath(value.removeprefix("alist:")).name.replace(".alist#", " #")
    text = f"{value:g}" if isinstance(value, float) else str(value) if isinstance(value, tuple) else shown(value)
    return _TEMPLATES[key].format(text) if key in _TEMPLATES else f"{_spelt(key)} {text}"


def axis_title(key: str) -> str:
    return _AXES.get(key, _spelt(key).capitalize())


def _spelt(key: str) -> str:
    return key.removesuffix("_db").replace("_", " ").split(".", 1)[-1].replace(".", " ") + " (dB)" * key.endswith("_db")
