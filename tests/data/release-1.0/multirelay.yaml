version: 1
scheme: multirelay                  # The coding system
code: "1,7/5"                       # The sources' channel code
info_bits: 256                      # Bits in a frame, its CRC included
crc_bits: 16                        # The frame check
modulation: qpsk                    # Gray-coded, after a bit interleaver
fading: block                       # None, a Rayleigh gain for each symbol, or one for each block
fading_blocks: 1                    # Independent fades in a frame, with block fading
iterations: 12                      # Rounds of joint decoding
relay_position: 0.5                 # Sources are at 0, the destination at 1
path_loss_exponent: 3.5             # Power falls with distance to this power
source_relay_gain_db: 0.0           # Mean gain over source 1's direct link, in place of the geometry's
relay_destination_gain_db: 0.0      # Likewise
source2_gain_db: null               # Likewise, for source 2's direct link
sources: 2                          # M
relays: 2                           # L
antennas: 1                         # At the destination
relay_antennas: 1                   # On which each relay receives
access: noma                        # Who transmits at the same time
network_code: gf                    # MDS coefficients, interleaved XOR, plain XOR
relay_code: "1,23/37"               # The relays send its parity bits
