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
- label: in
  dtype: byte
  multiplicity: ${ len(marc.item_lengths(scenario, 'payload')) }
  hide: ${ 'pdu' in str(payload) }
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
- label: bits
  dtype: byte
  vlen: ${ marc.item_lengths(scenario, 'payload')[0] }
  multiplicity: ${ len(marc.item_lengths(scenario, 'payload')) }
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
