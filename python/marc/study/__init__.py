"""Monte-Carlo sweeps and their stored results."""
