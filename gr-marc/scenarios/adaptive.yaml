# The best link: a relay on demand, incremental redundancy and link adaptation.
version: 1
base: ldpc
info_bits: 3840
pilots: 16
feedback: true
link_adaptation: true
retransmissions: 48
