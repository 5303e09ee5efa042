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
- id: picture1
  label: Picture 1
  dtype: file_open
  default: ''
- id: picture2
  label: Picture 2
  dtype: file_open
  default: ''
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
  make: marc.PictureSource(${scenario}, rate=${rate}, picture1=${picture1}, picture2=${picture2})
  callbacks:
  - marc.needs_restart(self.${id}, "Cycles a second", ${rate})
  - set_picture(1, ${picture1})
  - set_picture(2, ${picture2})
documentation: |
  A picture for each source, sent round and round, for a Picture Display. It also paces the flowgraph.

  A picture is a file such as a PNG or a JPEG, whose middle is sent at 200 by 150 pixels. With none, it is a drawing.
file_format: 1
