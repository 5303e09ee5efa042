"""Sources, XOR relays that may forward their errors, and iterative joint network and channel decoding.

It extends the two sources and one relay of Vu, Di Renzo and Duhamel, EURASIP Journal on Advances in Signal Processing
2013:170. Equation numbers are that paper's.
"""
