id: marc_error_counter
label: Error Counter
category: '[MARC]/Measuring'
flags: [python]
parameters:
- id: scenario
  label: Scenario
  dtype: raw
  default: scenario
  hide: part
- id: label
  label: Print totals as
  dtype: string
  default: source 1
- id: memory
  label: 'Memory (frames; 0: all)'
  dtype: int
  default: '0'
  hide: ${ 'none' if memory else 'part' }
inputs:
- label: sent
  dtype: byte
  vlen: ${ marc.item_lengths(scenario, 'payload')[0] }
- label: decided
  dtype: byte
  vlen: ${ marc.item_lengths(scenario, 'decisions')[0] }
outputs:
- label: ber
  dtype: float
  optional: true
- label: fer
  dtype: float
  optional: true
asserts: ['${ memory >= 0 }']
templates:
  imports: from gnuradio import marc
  make: marc.ErrorCounter(${scenario}, label=${label}, memory=${memory})
  callbacks:
  - set_scenario(${scenario})
  - marc.needs_restart(self.${id}, "Print totals as", ${label})
  - marc.needs_restart(self.${id}, "Memory", ${memory})
documentation: |
  Compares one source's sent and decided frames, and prints the totals when the flowgraph stops.

  The optional outputs are running bit and frame error rates, one value a frame. To use fer, connect
  ber too.
file_format: 1
