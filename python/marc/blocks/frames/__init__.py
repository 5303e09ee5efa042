"""What the blocks of the link are built on: items that are frames, their tags, and their cycle numbers."""
