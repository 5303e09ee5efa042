"""Bursts on time from a radio that has no timed bursts. It sends without pause, and listens to itself."""
