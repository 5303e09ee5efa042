version: 1
scheme: jncd                        # The coding system
code: "1,15/13"                     # The sources' channel code
info_bits: 1021                     # Bits in a frame, its CRC included
crc_bits: 32                        # The frame check
modulation: 16qam                   # Gray-coded, after a bit interleaver
fading: block                       # None, a Rayleigh gain for each symbol, or one for each block
fading_blocks: 1                    # Independent fades in a frame, with block fading
iterations: 8                       # Rounds of joint decoding
relay_position: 0.5                 # Sources are at 0, the destination at 1
path_loss_exponent: 3.5             # Power falls with distance to this power
source_relay_gain_db: null          # Mean gain over source 1's direct link, in place of the geometry's
relay_destination_gain_db: null     # Likewise
source2_gain_db: null               # Likewise, for source 2's direct link
relay: df                           # The relay decodes and forwards, demodulates and forwards, or stays silent
pilots: 5                           # In each fading block; 0 gives receivers the true gains
algorithm: 2                        # XOR information bits and encode again, or XOR code bits
relay_error: posterior              # The relay's Pe: from its gains, from its own soft bits, zero, or the truth
header_bits: 0                      # Symbols that carry Pe in place of pilots; `exact` hands it over unharmed
header_scale: log                   # How the header's levels are spaced
learn_relay_error: true             # The destination estimates Pe itself
refine_channel: true                # Decoded symbols improve the gains that pilots gave
interleaver: dealt                  # `dealt` spreads neighbouring code bits over fading blocks and bit strengths
stop_early: null                    # Stop once the CRCs pass or the decisions settle; if unset, when refining or learning
demapper_feedback: true             # Each iteration demaps again, with priors from the decoder
