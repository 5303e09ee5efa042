id: marc_channel_estimator
label: ML Channel Estimator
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
  vlen: ${ marc.item_lengths(scenario, 'at_destination')[int(transmitter.node)] }
outputs:
- label: out
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'estimated')[int(transmitter.node)] }
asserts:
- ${ isinstance(scenario.build(), marc.Jncd) }
templates:
  imports: from gnuradio import marc
  make: marc.ChannelEstimator(${scenario}, transmitter=${transmitter})
  callbacks: ['set_scenario(${scenario})']
documentation: |
  Appends each block's maximum-likelihood gain to a received frame. With pilots: 0 it passes on the
  true gains.
file_format: 1
