id: marc_destination
label: Destination
category: '[MARC]/Nodes'
flags: [python]
parameters:
- id: scenario
  label: Scenario
  dtype: raw
  default: scenario
  hide: part
inputs:
- label: in1
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'at_destination')[0] if len(marc.item_lengths(scenario, 'at_destination')) > 0 else 1 }
- label: in2
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'at_destination')[1] if len(marc.item_lengths(scenario, 'at_destination')) > 1 else 1 }
  hide: ${ len(marc.item_lengths(scenario, 'at_destination')) <= 1 }
- label: in3
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'at_destination')[2] if len(marc.item_lengths(scenario, 'at_destination')) > 2 else 1 }
  hide: ${ len(marc.item_lengths(scenario, 'at_destination')) <= 2 }
outputs:
- label: s1
  dtype: byte
  vlen: ${ marc.item_lengths(scenario, 'decisions')[0] }
- label: s2
  dtype: byte
  vlen: ${ marc.item_lengths(scenario, 'decisions')[0] }
  hide: ${ len(marc.item_lengths(scenario, 'payload')) < 2 }
- label: s3
  dtype: byte
  vlen: ${ marc.item_lengths(scenario, 'decisions')[0] }
  hide: ${ len(marc.item_lengths(scenario, 'payload')) < 3 }
- label: s4
  dtype: byte
  vlen: ${ marc.item_lengths(scenario, 'decisions')[0] }
  hide: ${ len(marc.item_lengths(scenario, 'payload')) < 4 }
- label: s5
  dtype: byte
  vlen: ${ marc.item_lengths(scenario, 'decisions')[0] }
  hide: ${ len(marc.item_lengths(scenario, 'payload')) < 5 }
- label: s6
  dtype: byte
  vlen: ${ marc.item_lengths(scenario, 'decisions')[0] }
  hide: ${ len(marc.item_lengths(scenario, 'payload')) < 6 }
- label: s7+
  dtype: byte
  vlen: ${ marc.item_lengths(scenario, 'decisions')[0] }
  multiplicity: ${ max(len(marc.item_lengths(scenario, 'payload')) - 6, 1) }
  hide: ${ len(marc.item_lengths(scenario, 'payload')) < 7 }
templates:
  imports: from gnuradio import marc
  make: marc.Destination(${scenario})
  callbacks: ['set_scenario(${scenario})']
documentation: |
  A whole destination: channel estimation, demapping, and joint network and channel decoding.

  Inputs: the links from source 1, source 2 and the relay, or one input where they share the air.
  Outputs: each source's decided frames, CRC included, tagged with cycle, snr_db and crc_ok.
file_format: 1
