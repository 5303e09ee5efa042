import pytest
from support import ROOT, marc_json

from gnuradio.marc.radio.mac.air_format import PROFILES


@pytest.mark.parametrize("profile", PROFILES)
def test_the_stored_recording_of_each_profile_decodes(profile, tmp_path):
    marc_json("decode", ROOT / f"tests/data/profile{profile}.sigmf-meta", "--out", tmp_path)
    assert (tmp_path / "source1/first.txt").read_text() == "Source 1 is heard directly.\n"
    assert (tmp_path / "source2/second.txt").read_text() == "Source 2 is heard only through the relay.\n"
