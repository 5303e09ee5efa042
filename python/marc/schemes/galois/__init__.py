"""A relay that combines interleaved code bits over GF(2^q), with no channel code of its own.

It follows Hernaez, Crespo and Del Ser, IEEE Journal on Selected Areas in Communications 31(8), 2013. The network node
convolves one bit at a time. That costs what a Walsh-Hadamard transform does, and keeps small probabilities exact in
single precision.
"""
