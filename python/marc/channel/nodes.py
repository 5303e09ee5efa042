"""The four nodes of the multiple-access relay channel, by number."""

SOURCES = (0, 1)
RELAY, DESTINATION = 2, 3
NODE_NAMES = ("source1", "source2", "relay", "destination")
