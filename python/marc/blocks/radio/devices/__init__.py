"""A real radio as the nodes see it: opened, set, and with whatever it needs between its driver and them."""
