"""A relay that combines interleaved code bits over GF(2^q), with no channel code of its own.

From the paper on joint non-binary network-channel coding for the TD-DF-MARC; see docs/schemes.md.
"""
