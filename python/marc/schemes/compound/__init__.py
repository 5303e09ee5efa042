"""Both sources and the relay's XOR as one code, decoded in one pass over the product trellis.

See docs/schemes.md for its paper.
"""
