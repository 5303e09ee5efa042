# `multirelay` with an accumulator at the relays, which with one antenna is about 1 dB nearer to outage.
version: 1
scheme: multirelay
relay_code: 1,2/3
