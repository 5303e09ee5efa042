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
- id: on_demand
  label: Scenario on demand
  dtype: raw
  default: None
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
# A port that is not in use becomes a hidden message port, since GRC would count a hidden stream.
- label: s1_demand
  dtype: ${ 'byte' if on_demand else 'message' }
  vlen: ${ marc.item_lengths(on_demand, 'decisions')[0] if on_demand else 1 }
  hide: ${ not on_demand }
- label: s2_demand
  dtype: ${ 'byte' if on_demand else 'message' }
  vlen: ${ marc.item_lengths(on_demand, 'decisions')[0] if on_demand else 1 }
  hide: ${ not on_demand }
- label: rounds
  dtype: ${ 'float' if on_demand else 'message' }
  vlen: ${ marc.item_lengths(on_demand, 'rounds')[0] if on_demand else 1 }
  hide: ${ not on_demand }
asserts: ['${ 0 <= blocked <= 2 }']
templates:
  imports: from gnuradio import marc
  make: |-
    <% win = 'self._%s_win' % id %>\
    marc.PictureDisplay(${scenario}, blocked=${blocked}, on_demand=${on_demand})
    ${win} = self.${id}.widget()
    ${gui_hint() % win}
  callbacks: ['set_scenario(${scenario})', 'set_blocked(${blocked})', 'set_on_demand(${on_demand})']
documentation: |
  Shows a Picture Source's pictures as they arrive, with half a minute of goodput and losses, and who has each slot.

  s1 and s2 come from a Destination that uses the relay, and s1_alone and s2_alone from one that ignores it.
  With a Scenario on demand, the other three inputs come from a Feedback Network that has that scenario.
file_format: 1
