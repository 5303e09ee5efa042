id: marc_jncd_decoder
label: JNCD Decoder
category: '[MARC]/Parts'
flags: [python]
parameters:
- id: scenario
  label: Scenario
  dtype: raw
  default: scenario
  hide: part
inputs:
- label: llr1
  dtype: float
  vlen: ${ marc.item_lengths(scenario, 'demapped')[0] }
- label: llr2
  dtype: float
  vlen: ${ marc.item_lengths(scenario, 'demapped')[1] }
- label: llr_r
  dtype: float
  vlen: ${ marc.item_lengths(scenario, 'demapped')[2] }
- label: pe
  dtype: float
outputs:
- label: s1
  dtype: byte
  vlen: ${ marc.item_lengths(scenario, 'decisions')[0] }
- label: s2
  dtype: byte
  vlen: ${ marc.item_lengths(scenario, 'decisions')[0] }
asserts:
- ${ isinstance(scenario.build(), marc.Jncd) }
templates:
  imports: from gnuradio import marc
  make: marc.JncdDecoder(${scenario})
  callbacks: ['set_scenario(${scenario})']
documentation: |
  Iterative joint network and channel decoding, by the scenario's Algorithm 1 or 2.
file_format: 1
