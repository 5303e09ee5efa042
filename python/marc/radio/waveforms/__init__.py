"""Frames to samples and back. Each waveform has a folder."""
