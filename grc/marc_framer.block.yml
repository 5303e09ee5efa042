id: marc_framer
label: Framer
category: '[MARC]/Payload'
flags: [python]
parameters:
- id: scenario
  label: Scenario
  dtype: raw
  default: scenario
  hide: part
- id: payload
  label: Payload
  dtype: enum
  default: '''bytes'''
  options: ['''bytes''', '''pdu''']
  option_labels: [Byte stream, PDUs]
inputs:
- label: s1
  dtype: byte
  hide: ${ 'pdu' in str(payload) }
- label: s2
  dtype: byte
  hide: ${ 'pdu' in str(payload) or len(marc.item_lengths(scenario, 'payload')) < 2 }
- label: s3
  dtype: byte
  hide: ${ 'pdu' in str(payload) or len(marc.item_lengths(scenario, 'payload')) < 3 }
- label: s4
  dtype: byte
  hide: ${ 'pdu' in str(payload) or len(marc.item_lengths(scenario, 'payload')) < 4 }
- label: s5
  dtype: byte
  hide: ${ 'pdu' in str(payload) or len(marc.item_lengths(scenario, 'payload')) < 5 }
- label: s6
  dtype: byte
  hide: ${ 'pdu' in str(payload) or len(marc.item_lengths(scenario, 'payload')) < 6 }
- label: s7+
  dtype: byte
  multiplicity: ${ max(len(marc.item_lengths(scenario, 'payload')) - 6, 1) }
  hide: ${ 'pdu' in str(payload) or len(marc.item_lengths(scenario, 'payload')) < 7 }
- domain: message
  id: pdu0
  optional: true
  hide: ${ not 'pdu' in str(payload) or len(marc.item_lengths(scenario, 'payload')) <= 0 }
- domain: message
  id: pdu1
  optional: true
  hide: ${ not 'pdu' in str(payload) or len(marc.item_lengths(scenario, 'payload')) <= 1 }
- domain: message
  id: pdu2
  optional: true
  hide: ${ not 'pdu' in str(payload) or len(marc.item_lengths(scenario, 'payload')) <= 2 }
- domain: message
  id: pdu3
  optional: true
  hide: ${ not 'pdu' in str(payload) or len(marc.item_lengths(scenario, 'payload')) <= 3 }
- domain: message
  id: pdu4
  optional: true
  hide: ${ not 'pdu' in str(payload) or len(marc.item_lengths(scenario, 'payload')) <= 4 }
- domain: message
  id: pdu5
  optional: true
  hide: ${ not 'pdu' in str(payload) or len(marc.item_lengths(scenario, 'payload')) <= 5 }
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
asserts:
- ${ scenario.crc_bits == 32 }
- ${ scenario.info_bits >= 88 }
templates:
  imports: from gnuradio import marc
  make: marc.Framer(${scenario}, payload=${payload})
documentation: |
  Cuts each source's bytes or PDUs into scrambled frames. The scenario needs crc_bits: 32.

  A source with nothing to say sends idle frames, so the inputs may differ in length. PDUs hold up to
  65,535 bytes, and are dropped if 4,096 frames are already waiting. So is a message that is no PDU of
  bytes. A byte's tags, and a PDU's metadata, become tags of its frame.
file_format: 1
