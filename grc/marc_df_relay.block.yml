id: marc_df_relay
label: DF Relay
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
outputs:
- label: out
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'mapped')[2] }
asserts:
- ${ isinstance(scenario.build(), marc.Jncd) }
- ${ scenario.relay not in ('dmf', 'none') }
templates:
  imports: from gnuradio import marc
  make: marc.DfRelay(${scenario})
  callbacks: ['set_scenario(${scenario})']
documentation: |
  Decodes both sources, XORs their interleaved bits and maps the result. Each item ends with the
  relay's error probability Pe.
file_format: 1
