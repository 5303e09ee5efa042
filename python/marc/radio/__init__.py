"""The link on the air: waveforms and transport, the nodes that keep the slots, the simulated air, and recordings."""
