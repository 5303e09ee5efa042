"""A scheme as the radio nodes take it."""
