"""The single-carrier waveform of air profile 1, which docs/air-format.md specifies.

Its receiver takes these steps:

1. Frequencies that stand far above the rest are cut out, and sync words are found by their phase steps, at any level
   and up to 120 kHz aside (`detector`).
2. The matched filter passes nothing beyond the signal's 169 kHz on each side. Up to eight tones inside are fitted and
   subtracted in each burst.
3. Timing and carrier come from the sync word and the pilots (`synchroniser`). Where the pilots' timing jumps, samples
   were lost, and the rest of the burst is moved back (`slips`).
4. The `equaliser` takes only the taps that it needs, from 4 symbols ahead to 25 behind. It also follows the drift of
   the sample clock. What it leaves counts as noise.
5. Gain and noise are tracked along the burst from the pilots, and reach the decoder for each symbol.
"""
