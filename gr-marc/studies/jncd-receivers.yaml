version: 1
title: "The refined receiver beside the paper's: four fading blocks, 197 bits, 16-QAM"
scenario: paper
set: {fading_blocks: 4, algorithm: 2, relay_error: posterior, interleaver: dealt, iterations: 8}
curves:
  - {pilots: 5, header_bits: 4}
  - {pilots: 0, header_bits: exact}
  - {pilots: 5, header_bits: 0, learn_relay_error: true, refine_channel: true, demapper_feedback: true}
grid:
  relay: [df, dmf]
ebn0: 0:1.5:7.5
importance: true
errors: 300
cycles: 30000
