"""What runs a scenario's cycles: arrays, a GNU Radio flowgraph, or radio nodes on the simulated air."""
