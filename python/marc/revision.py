"""The revision of the built-in models. Stored counts are used again only by the revision that made them.

Raise it whenever a change gives other counts from the same seed. tests/study/test_revision.py fails until you do.
"""

MODEL_REVISION = 6
