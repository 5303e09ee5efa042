"""M turbo-coded sources and L selective relays, on air that they may share.

From "Code design for multiple-access multiple-relay wireless channels with non-orthogonal transmission".
"""
