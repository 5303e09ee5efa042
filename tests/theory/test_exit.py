import numpy as np
import pytest
from gnuradio import marc

from gnuradio.marc.theory.exit import PRIOR_INFORMATION, ExitAnalysis


def test_the_area_over_a_codes_exit_chart_is_its_rate():
    """Exact for erasures, and within a few hundredths for Gaussian priors."""
    chart = ExitAnalysis(marc.load_scenario("galois", info_bits=600), 0, 16).code_chart()
    assert 1 - np.mean(np.interp(np.linspace(0, 1, 500), PRIOR_INFORMATION, chart.extrinsic)) == pytest.approx(
        1 / 3, abs=0.03
    )


def test_the_ranking_finds_the_papers_coefficients():
    ranking = ExitAnalysis(marc.load_scenario("galois"), 6, 2048).ranking()
    by_pair = {candidate.coefficients: candidate for candidate in ranking}
    assert by_pair[1, 1].start == max(candidate.start for candidate in ranking)
    assert by_pair[1, 1].end == pytest.approx(min(candidate.end for candidate in ranking), abs=1e-4)
    assert by_pair[6, 6].failure < by_pair[1, 1].failure
