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
- label: s
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'sent')[0] }
  multiplicity: ${ len(marc.item_lengths(scenario, 'payload')) }
- label: r
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'sent')[-1] }
  multiplicity: ${ len(marc.item_lengths(scenario, 'sent')) - len(marc.item_lengths(scenario, 'payload')) }
outputs:
- label: to_r
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'at_relay')[0] }
  multiplicity: ${ len(marc.item_lengths(scenario, 'sent')) - len(marc.item_lengths(scenario, 'payload')) }
- label: to_d
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'at_destination')[0] }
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

  Inputs: each source, then each relay. Outputs: what each relay receives, then what the
  destination receives.
file_format: 1
