"""From a radio's samples, at any rate and tuning, to those that a waveform takes."""
