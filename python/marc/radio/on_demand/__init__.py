"""Feedback on the air: rounds that are acknowledged, grants, and air time for whoever needs it."""
