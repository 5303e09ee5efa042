version: 1
title: "Figure 5a: iterations, with a fade for each symbol"
scenario: paper
set: {fading: fast}
curves:
  - {relay: df, algorithm: 1, iterations: 1}
  - {relay: df, algorithm: 1, iterations: 4}
  - {relay: df, algorithm: 2, relay_error: posterior, iterations: 1}
  - {relay: df, algorithm: 2, relay_error: posterior, iterations: 4}
  - {relay: dmf, algorithm: 2, iterations: 1}
  - {relay: dmf, algorithm: 2, iterations: 4}
  - {relay: none}
ebn0: -2:1:14
errors: 300
cycles: 60000
floor: 2e-5
