id: marc_picture_source
label: Picture Source
category: '[MARC]/Payload'
flags: [python, throttle]
parameters:
- id: scenario
  label: Scenario
  dtype: raw
  default: scenario
  hide: part
- id: rate
  label: Cycles a second
  dtype: real
  default: '300'
outputs:
- label: s1
  dtype: byte
  vlen: ${ marc.item_lengths(scenario, 'payload')[0] }
- label: s2
  dtype: byte
  vlen: ${ marc.item_lengths(scenario, 'payload')[0] }
asserts: ['${ rate >= 0 }', "${ len(marc.item_lengths(scenario, 'payload')) == 2 }"]
templates:
  imports: from gnuradio import marc
  make: marc.PictureSource(${scenario}, rate=${rate})
  callbacks:
  - marc.needs_restart(self.${id}, "Cycles a second", ${rate})
documentation: |
  A picture for each source, sent round and round, for a Picture Display. It also paces the flowgraph.
file_format: 1
