"""The simulated air."""
