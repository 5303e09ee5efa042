id: marc_deframer
label: Deframer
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
- label: bits
  dtype: byte
  vlen: ${ marc.item_lengths(scenario, 'decisions')[0] }
outputs:
- label: out
  dtype: byte
  hide: ${ 'pdu' in str(payload) }
- domain: message
  id: pdu
  optional: true
  hide: ${ not 'pdu' in str(payload) }
asserts:
- ${ scenario.crc_bits == 32 }
- ${ scenario.info_bits >= 88 }
templates:
  imports: from gnuradio import marc
  make: marc.Deframer(${scenario}, payload=${payload})
documentation: |
  Turns one source's decided frames back into bytes or PDUs.

  Frames that fail their CRC become zeros in a byte stream, with the tag gap; a PDU that lost a frame is
  left out. Tags return to their bytes, or to their PDU's metadata, with cycle, snr_db and crc_ok.
file_format: 1
