"""The exact soft demapper. Square Gray constellations let it treat the two rails apart."""

from collections.abc import Iterator

from ..arrays import RATIOS, Reals, Samples, Soft, SoftForm
from ..errors import InputError
from ..kernels import (
    Complex,
    ComplexRows,
    Index,
    Likelihood,
    Real,
    RealRows,
    SoftRows,
    Table,
    empty,
    fold,
    marginalise,
    row_kernel,
)
from .constellation import Constellation
from .frame import Frame

LEAST_NOISE = 1e-18  # stands in for a noise power of zero


def demap(
    frame: Frame,
    samples: Samples,
    gains: Samples,
    noise: Reals,
    form: SoftForm = RATIOS,
    prior: Soft | None = None,
) -> Soft:
    """Gives soft code bits, in codeword order. With a `prior` on them, each gains from those that share its rail.

    With no prior, this is equation 2 of Vu, Di Renzo and Duhamel (2013).
    """
    if len(samples) != frame.length or len(gains) not in (frame.gains, frame.length):
        raise InputError(
            f"a frame has {frame.length} samples and {frame.gains} gains, not {len(samples)} and {len(gains)}"
        )
    soft = empty((max(len(frame.order), frame.soft_bits), samples.shape[1]), form)
    tables = frame.data_rows, frame.gain_rows(gains), frame.order, frame.padded_order
    _demap(samples, gains, noise, prior, *tables, soft, constellation=frame.constellation)
    soft[frame.code_bits : frame.soft_bits] = 1 if form is RATIOS else 0  # bits that were not sent
    return soft[: frame.soft_bits]


def rail_likelihoods(
    constellation: Constellation, sample: Complex, gain: Complex, precision: Real, form: type[Likelihood]
) -> Iterator[dict[tuple[int, ...], Likelihood]]:
    """Yields for each rail the likelihood of each label, relative to the likeliest. It runs inside a kernel."""
    matched, snr = sample * gain.conjugate() * (2 * precision), gain.power() * precision
    for observed in [matched.real, matched.imag][: constellation.rails]:
        metrics = {label: observed * a - snr * (a * a) for label, a in constellation.levels.items()}
        best = fold(Real.at_least, metrics.values())
        yield {label: form.below_one(metric - best) for label, metric in metrics.items()}


@row_kernel("data_rows")
def _demap(
    symbol: Index,
    samples: ComplexRows,
    gains: ComplexRows,
    noise: RealRows,
    prior: SoftRows | None,
    data_rows: Table,
    gain_of_row: Table,
    order: Table,
    padded_order: Table,
    out: SoftRows,
    *,
    constellation: Constellation,
) -> None:
    precision = 1 / noise[0].at_least(LEAST_NOISE)
    sample, gain = samples[data_rows[symbol]], gains[gain_of_row[data_rows[symbol]]]
    for rail, likelihoods in enumerate(rail_likelihoods(constellation, sample, gain, precision, out.form)):
        places = constellation.places(symbol, rail)
        priors = None if prior is None else [prior[order[place]] for place in places]
        for place, soft in zip(places, marginalise(likelihoods, priors), strict=True):
            out[padded_order[place]] = soft
