"""The OFDM waveform of air profile 2, which docs/air-format.md specifies."""
