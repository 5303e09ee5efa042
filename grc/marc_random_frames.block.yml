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
# A port that the scenario lacks becomes a hidden message port, since GRC would count a hidden stream.
outputs:
- label: s1
  dtype: byte
  vlen: ${ marc.item_lengths(scenario, 'payload')[0] }
- label: s2
  dtype: ${ 'byte' if marc.item_lengths(scenario, 'payload')[1:2] else 'message' }
  vlen: ${ (marc.item_lengths(scenario, 'payload')[1:2] + [1])[0] }
  hide: ${ not marc.item_lengths(scenario, 'payload')[1:2] }
- label: s3+
  dtype: ${ 'byte' if marc.item_lengths(scenario, 'payload')[2:] else 'message' }
  vlen: ${ (marc.item_lengths(scenario, 'payload')[2:] + [1])[0] }
  hide: ${ not marc.item_lengths(scenario, 'payload')[2:] }
  multiplicity: ${ len(marc.item_lengths(scenario, 'payload')[2:]) or 1 }
asserts: ['${ cycles >= 0 }', '${ rate >= 0 }', '${ seed >= 0 }']
templates:
  imports: from gnuradio import marc
  make: marc.RandomFrames(${scenario}, cycles=${cycles}, rate=${rate}, seed=${seed})
  callbacks:
  - marc.needs_restart(self.${id}, "Cycles", ${cycles})
  - marc.needs_restart(self.${id}, "Cycles a second", ${rate})
  - marc.needs_restart(self.${id}, "Seed", ${seed})
documentation: |
  Random payload frames for each source. With a rate, it also paces the flowgraph.
file_format: 1
