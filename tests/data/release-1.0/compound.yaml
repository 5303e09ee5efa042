version: 1
scheme: compound                    # The coding system
code: "23,35"                       # The sources' channel code
info_bits: 1024                     # Bits in a frame, its CRC included
crc_bits: 0                         # The frame check
modulation: bpsk                    # Gray-coded, after a bit interleaver
fading: block                       # None, a Rayleigh gain for each symbol, or one for each block
fading_blocks: 1                    # Independent fades in a frame, with block fading
iterations: 1                       # Rounds of joint decoding
relay_position: 0.5                 # Sources are at 0, the destination at 1
path_loss_exponent: 3.5             # Power falls with distance to this power
source_relay_gain_db: 9.0           # Mean gain over source 1's direct link, in place of the geometry's
relay_destination_gain_db: 9.0      # Likewise
source2_gain_db: null               # Likewise, for source 2's direct link
relay: dmf                          # The relay decodes and forwards, demodulates and forwards, or stays silent
pilots: 0                           # In each fading block; 0 gives receivers the true gains
metric: cmrc                        # Scale the relay's LLRs by its weakest link, or pass them through its flip probability
