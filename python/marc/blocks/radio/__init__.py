"""The blocks of the radios, whose items are samples."""
