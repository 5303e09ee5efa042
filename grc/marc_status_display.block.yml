id: marc_status_display
label: Status Display
category: '[MARC]/Radio'
flags: [python, need_qt_gui]
parameters:
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part
inputs:
- domain: message
  id: status
templates:
  imports: from gnuradio import marc
  make: |-
    <% win = 'self._%s_win' % id %>\
    marc.StatusDisplay()
    ${win} = self.${id}.widget()
    ${gui_hint() % win}
documentation: |
  A radio node's live figures, as `marc node` shows them: each link's Es/N0, offset and level, error
  rates with and without the relay, throughput, files, and advice. Connect the node's status to it.
file_format: 1
