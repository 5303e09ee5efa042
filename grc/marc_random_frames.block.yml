id: marc_random_frames
label: Random Frames
category: '[MARC]/Payload'
flags: [python, throttle]
parameters:
- id: scenario
  label: Scenario
  dtype: raw
  default: scenario
  hide: part
- id: cycles
  label: 'Cycles (0: no end)'
  dtype: int
  default: '10000'
- id: rate
  label: 'Cycles a second (0: no limit)'
  dtype: real
  default: '0'
  hide: ${ 'none' if rate else 'part' }
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: part
outputs:
- label: s1
  dtype: byte
  vlen: ${ marc.item_lengths(scenario, 'payload')[0] }
- label: s2
  dtype: byte
  vlen: ${ marc.item_lengths(scenario, 'payload')[0] }
  hide: ${ len(marc.item_lengths(scenario, 'payload')) < 2 }
- label: s3
  dtype: byte
  vlen: ${ marc.item_lengths(scenario, 'payload')[0] }
  hide: ${ len(marc.item_lengths(scenario, 'payload')) < 3 }
- label: s4
  dtype: byte
  vlen: ${ marc.item_lengths(scenario, 'payload')[0] }
  hide: ${ len(marc.item_lengths(scenario, 'payload')) < 4 }
- label: s5
  dtype: byte
  vlen: ${ marc.item_lengths(scenario, 'payload')[0] }
  hide: ${ len(marc.item_lengths(scenario, 'payload')) < 5 }
- label: s6
  dtype: byte
  vlen: ${ marc.item_lengths(scenario, 'payload')[0] }
  hide: ${ len(marc.item_lengths(scenario, 'payload')) < 6 }
- label: s7+
  dtype: byte
  vlen: ${ marc.item_lengths(scenario, 'payload')[0] }
  multiplicity: ${ max(len(marc.item_lengths(scenario, 'payload')) - 6, 1) }
  hide: ${ len(marc.item_lengths(scenario, 'payload')) < 7 }
asserts: ['${ cycles >= 0 }', '${ rate >= 0 }', '${ seed >= 0 }']
templates:
  imports: from gnuradio import marc
  make: marc.RandomFrames(${scenario}, cycles=${cycles}, rate=${rate}, seed=${seed})
documentation: |
  Random payload frames for each source. With a rate, it also paces the flowgraph.
file_format: 1
