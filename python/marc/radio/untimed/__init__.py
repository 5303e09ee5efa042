"""Bursts on time from a radio that has no timed bursts. It sends without pause, and listens to itself.

The radio has one clock for both directions, so each sample comes back a fixed count later. The node learns that count
from a noise 30 dB under its bursts, and checks it on each burst's echo. It is in doubt if an echo is missing, if its
driver falls behind, or if the others' slots seem to jump. Then it turns its gain down for what is already queued,
sends no burst, and learns the count again. The stream runs a third of the node's delay ahead of the radio.
"""
