"""Trellises, and what works on any of them: the BCJR decoder and distance spectra."""
