id: marc_source
label: Source
category: '[MARC]/Nodes'
flags: [python]
parameters:
- id: scenario
  label: Scenario
  dtype: raw
  default: scenario
  hide: part
- id: source
  label: Source number
  dtype: int
  default: '1'
inputs:
- label: bits
  dtype: byte
  vlen: ${ marc.item_lengths(scenario, 'payload')[0] }
outputs:
- label: out
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'sent')[source - 1] }
asserts:
- ${ 1 <= source <= len(marc.item_lengths(scenario, 'payload')) }
templates:
  imports: from gnuradio import marc
  make: marc.Source(${scenario}, source=${source})
  callbacks:
  - set_scenario(${scenario})
  - marc.needs_restart(self.${id}, "Source number", ${source})
documentation: |
  A whole source: CRC, encoder, interleaver, mapper and pilots. One item is one frame.

  Feed it from a Framer for bytes or PDUs, or from Random Frames to measure error rates.
file_format: 1
