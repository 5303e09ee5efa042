"""LDPC codes: any matrix from a file, and those of 5G New Radio (3GPP TS 38.212, sections 5.2.2, 5.3.2 and 5.4.2)."""
