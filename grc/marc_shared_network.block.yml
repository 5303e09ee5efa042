id: marc_shared_network
label: Shared-Air Network
category: '[MARC]/Channels'
flags: [python]
parameters:
- id: scenario
  label: Scenario
  dtype: raw
  default: scenario
  hide: part
- id: ebn0_db
  label: Eb/N0 (dB)
  dtype: real
  default: '10'
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: part
- id: blocked
  label: Blocked direct link
  dtype: int
  default: '0'
  options: ['0', '1', '2']
  option_labels: [None, Source 1, Source 2]
  hide: ${ 'none' if blocked else 'part' }
inputs:
- label: tx1
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'sent')[:1][-1] }
- label: tx2
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'sent')[:2][-1] }
- label: tx3
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'sent')[:3][-1] }
  hide: ${ len(marc.item_lengths(scenario, 'sent')) < 3 }
- label: tx4
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'sent')[:4][-1] }
  hide: ${ len(marc.item_lengths(scenario, 'sent')) < 4 }
- label: tx5
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'sent')[:5][-1] }
  hide: ${ len(marc.item_lengths(scenario, 'sent')) < 5 }
- label: tx6
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'sent')[:6][-1] }
  hide: ${ len(marc.item_lengths(scenario, 'sent')) < 6 }
- label: tx7
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'sent')[:7][-1] }
  hide: ${ len(marc.item_lengths(scenario, 'sent')) < 7 }
- label: tx8
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'sent')[:8][-1] }
  hide: ${ len(marc.item_lengths(scenario, 'sent')) < 8 }
- label: tx9
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'sent')[:9][-1] }
  hide: ${ len(marc.item_lengths(scenario, 'sent')) < 9 }
- label: tx10
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'sent')[:10][-1] }
  hide: ${ len(marc.item_lengths(scenario, 'sent')) < 10 }
- label: tx11
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'sent')[:11][-1] }
  hide: ${ len(marc.item_lengths(scenario, 'sent')) < 11 }
- label: tx12
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'sent')[:12][-1] }
  hide: ${ len(marc.item_lengths(scenario, 'sent')) < 12 }
- label: tx13
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'sent')[:13][-1] }
  hide: ${ len(marc.item_lengths(scenario, 'sent')) < 13 }
- label: tx14
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'sent')[:14][-1] }
  hide: ${ len(marc.item_lengths(scenario, 'sent')) < 14 }
outputs:
- label: rx1
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'at_relay' if scenario.relays >= 1 else 'at_destination')[0] }
- label: rx2
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'at_relay' if scenario.relays >= 2 else 'at_destination')[0] }
- label: rx3
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'at_relay' if scenario.relays >= 3 else 'at_destination')[0] }
  hide: ${ scenario.relays + 1 < 3 }
- label: rx4
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'at_relay' if scenario.relays >= 4 else 'at_destination')[0] }
  hide: ${ scenario.relays + 1 < 4 }
- label: rx5
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'at_relay' if scenario.relays >= 5 else 'at_destination')[0] }
  hide: ${ scenario.relays + 1 < 5 }
- label: rx6
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'at_relay' if scenario.relays >= 6 else 'at_destination')[0] }
  hide: ${ scenario.relays + 1 < 6 }
- label: rx7
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'at_relay' if scenario.relays >= 7 else 'at_destination')[0] }
  hide: ${ scenario.relays + 1 < 7 }
- label: rx8
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'at_relay' if scenario.relays >= 8 else 'at_destination')[0] }
  hide: ${ scenario.relays + 1 < 8 }
- label: rx9
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'at_relay' if scenario.relays >= 9 else 'at_destination')[0] }
  hide: ${ scenario.relays + 1 < 9 }
asserts:
- ${ -150 <= ebn0_db <= 150 }
- ${ seed >= 0 }
- ${ 0 <= blocked <= len(marc.item_lengths(scenario, 'payload')) }
- ${ scenario.scheme == 'multirelay' }
- ${ scenario.relays > 0 }
templates:
  imports: from gnuradio import marc
  make: marc.FadingNetwork(${scenario}, ebn0_db=${ebn0_db}, seed=${seed}, blocked=${blocked})
  callbacks: ['set_scenario(${scenario})', 'set_ebn0_db(${ebn0_db})', 'set_blocked(${blocked})']
documentation: |
  The fading network of the multirelay scheme, in which signals add up at each receiver.

  tx counts the transmitters: each source, then each relay. rx counts the receivers: each relay, and
  last the destination.
file_format: 1
