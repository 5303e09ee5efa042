"""Two sources, an XOR relay that forwards its errors, and iterative joint network and channel decoding.

Vu, Di Renzo and Duhamel, EURASIP Journal on Advances in Signal Processing 2013:170. Equation numbers are its.
"""
