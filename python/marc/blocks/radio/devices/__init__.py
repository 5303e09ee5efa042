"""Real radios. Opening one can broadcast on the network, so only an explicit address may come here."""
