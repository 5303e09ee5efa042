"""The OFDM waveform of air profile 2, which docs/air-format.md specifies.

Its receiver takes these steps:

1. The sync symbols are found by their repeated halves (`detector`).
2. Neighbours and tones that show in a burst's spectrum are filtered out and subtracted before the FFT (`demodulator`).
3. Timing and carrier come from a periodogram of all the `pilots`, and the FFT is placed by the middle of the echoes'
   power. Where the pilots' timing jumps, the later symbols are cut out again.
4. The channel is a gain for each OFDM symbol, which may wander, times a polynomial across frequency and time
   (`response`). That takes only the terms that it needs, and also follows the drift of the sample clock.
5. Noise is tracked for each symbol and each subcarrier (`synchroniser`), so a pulse or a notch is an erasure. Every
   frame runs through the whole burst and over the whole band.

In a `shared_slot`, each sender's own pilots give its remaining timing and carrier, and its gain in every cell at every
antenna, for the scheme's multi-user demapper. A relay's flags are read down to an Es/N0 of -10 dB, far below its
header.
"""
