"""GNU Radio's driver blocks, behind one interface. Opening one can broadcast, so only an address may come here."""
