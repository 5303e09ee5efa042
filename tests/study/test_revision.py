import json

import pytest
from seeded_counts import CASES, PINNED, counts_of


@pytest.mark.parametrize("case", CASES, ids=str)
def test_seeded_counts_change_only_with_the_revision(case):
    advice = "If that is meant, raise MODEL_REVISION in python/marc/revision.py and run tests/seeded_counts.py."
    assert counts_of(*case) == json.loads(PINNED.read_text()).get(json.dumps(case)), advice
