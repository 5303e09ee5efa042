"""Slots, cycles, and the nodes that keep them."""
