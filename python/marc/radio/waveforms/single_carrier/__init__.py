"""The single-carrier waveform of air format 1, which docs/air-format.md specifies."""
