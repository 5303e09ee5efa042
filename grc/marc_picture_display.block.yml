id: marc_picture_display
label: Picture Display
category: '[MARC]/Measuring'
flags: [python, need_qt_gui]
parameters:
- id: scenario
  label: Scenario
  dtype: raw
  default: scenario
  hide: part
- id: blocked
  label: Direct link drawn as cut
  dtype: int
  default: '0'
  options: ['0', '1', '2']
  option_labels: [None, Source 1, Source 2]
  hide: part
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part
inputs:
- label: s1
  dtype: byte
  vlen: ${ marc.item_lengths(scenario, 'decisions')[0] }
- label: s2
  dtype: byte
  vlen: ${ marc.item_lengths(scenario, 'decisions')[0] }
- label: s1_alone
  dtype: byte
  vlen: ${ marc.item_lengths(scenario, 'decisions')[0] }
- label: s2_alone
  dtype: byte
  vlen: ${ marc.item_lengths(scenario, 'decisions')[0] }
asserts: ['${ 0 <= blocked <= 2 }']
templates:
  imports: from gnuradio import marc
  make: |-
    <% win = 'self._%s_win' % id %>\
    marc.PictureDisplay(${scenario}, blocked=${blocked})
    ${win} = self.${id}.widget()
    ${gui_hint() % win}
  callbacks: ['set_scenario(${scenario})', 'set_blocked(${blocked})']
documentation: |
  Shows a Picture Source's pictures as they arrive, beside the network and half a minute of error rates.

  s1 and s2 come from a Destination that uses the relay, and s1_alone and s2_alone from one that ignores it.
file_format: 1
