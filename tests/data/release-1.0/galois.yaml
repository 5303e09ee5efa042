version: 1
scheme: galois                      # The coding system
code: "5,7,7"                       # The sources' channel code
info_bits: 32                       # Bits in a frame, its CRC included
crc_bits: 0                         # The frame check
modulation: qpsk                    # Gray-coded, after a bit interleaver
fading: block                       # None, a Rayleigh gain for each symbol, or one for each block
fading_blocks: 1                    # Independent fades in a frame, with block fading
iterations: 15                      # Rounds of joint decoding
relay_position: 0.5                 # Sources are at 0, the destination at 1
path_loss_exponent: 3.5             # Power falls with distance to this power
source_relay_gain_db: .inf          # Mean gain over source 1's direct link, in place of the geometry's
relay_destination_gain_db: 0.0      # Likewise
source2_gain_db: null               # Likewise, for source 2's direct link
relay: df                           # The relay decodes and forwards, demodulates and forwards, or stays silent
pilots: 0                           # In each fading block; 0 gives receivers the true gains
field_bits: 3                       # The relay combines over GF(2^this)
coefficients: [6, 6]                # Its h1 and h2
source2_code: null                  # If it differs from `code`
drop_failed: true                   # With a CRC, the relay leaves out a source that fails, and says so
