"""Figures of error rates and of theory."""
