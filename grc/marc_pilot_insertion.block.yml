id: marc_pilot_insertion
label: Pilot Insertion
category: '[MARC]/Parts'
flags: [python]
parameters:
- id: scenario
  label: Scenario
  dtype: raw
  default: scenario
  hide: part
- id: transmitter
  label: Frames of
  dtype: enum
  default: '''source1'''
  options: ['''source1''', '''source2''', '''relay''']
  option_labels: [Source 1, Source 2, Relay]
  option_attributes:
    node: [0, 1, 2]
inputs:
- label: in
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'mapped')[int(transmitter.node)] }
outputs:
- label: out
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'piloted')[int(transmitter.node)] }
asserts:
- ${ isinstance(scenario.build(), marc.Jncd) }
templates:
  imports: from gnuradio import marc
  make: marc.PilotInsertion(${scenario}, transmitter=${transmitter})
  callbacks: ['set_scenario(${scenario})']
documentation: |
  Puts BPSK pilots at the start of each fading block. In the relay's frames it leaves room for the
  header.
file_format: 1
