"""Blocks with a window, for GRC's QT GUI."""
