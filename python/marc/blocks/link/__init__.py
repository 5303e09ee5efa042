"""The blocks of the link, whose items are frames."""
