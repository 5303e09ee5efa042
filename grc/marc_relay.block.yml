id: marc_relay
label: Relay
category: '[MARC]/Nodes'
flags: [python]
parameters:
- id: scenario
  label: Scenario
  dtype: raw
  default: scenario
  hide: part
- id: relay
  label: Relay number
  dtype: int
  default: '1'
  hide: ${ 'none' if scenario.scheme == 'multirelay' else 'all' }
inputs:
- label: in1
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'at_relay')[0] if len(marc.item_lengths(scenario, 'at_relay')) > 0 else 1 }
- label: in2
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'at_relay')[1] if len(marc.item_lengths(scenario, 'at_relay')) > 1 else 1 }
  hide: ${ len(marc.item_lengths(scenario, 'at_relay')) <= 1 }
outputs:
- label: out
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'sent')[-1] }
asserts:
- ${ 1 <= relay <= len(marc.item_lengths(scenario, 'sent')) - len(marc.item_lengths(scenario, 'payload')) }
templates:
  imports: from gnuradio import marc
  make: marc.Relay(${scenario}, relay=${relay})
  callbacks: ['set_scenario(${scenario})']
documentation: |
  A whole relay: it receives the sources' frames and network-encodes them.

  Inputs: source 1's link and source 2's, or one input where the sources share the air.
file_format: 1
