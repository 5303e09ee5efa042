"""Recordings of samples: SigMF and raw IQ."""
