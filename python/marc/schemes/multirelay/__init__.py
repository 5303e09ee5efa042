"""M turbo-coded sources and L selective relays, on air that they may share.

From "Code design for multiple-access multiple-relay wireless channels with non-orthogonal transmission".

Phase 1 has the turbo code's systematic bits, its tails and alternate parities; phase 2 has the other parities,
punctured evenly. A relay sends only parity bits. They are punctured almost evenly: with exactly even puncturing,
different packets would give the same bits. With `pilots`, a slot has that many for each of its transmitters, whose
patterns are orthogonal.

A source counts as decoded once its CRC passes and no LLR is under 11 nats. A 16-bit CRC alone passes one wrong frame in
65,536, which would make an error floor. What a relay forwards in the end depends on the CRC alone.
"""
