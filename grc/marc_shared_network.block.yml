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
# A port that the scenario lacks becomes a hidden message port, since GRC would count a hidden stream.
inputs:
- label: s1
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'sent')[:len(marc.item_lengths(scenario, 'payload'))][0] }
- label: s2
  dtype: ${ 'complex' if marc.item_lengths(scenario, 'sent')[:len(marc.item_lengths(scenario, 'payload'))][1:2] else 'message' }
  vlen: ${ (marc.item_lengths(scenario, 'sent')[:len(marc.item_lengths(scenario, 'payload'))][1:2] + [1])[0] }
  hide: ${ not marc.item_lengths(scenario, 'sent')[:len(marc.item_lengths(scenario, 'payload'))][1:2] }
- label: s3+
  dtype: ${ 'complex' if marc.item_lengths(scenario, 'sent')[:len(marc.item_lengths(scenario, 'payload'))][2:] else 'message' }
  vlen: ${ (marc.item_lengths(scenario, 'sent')[:len(marc.item_lengths(scenario, 'payload'))][2:] + [1])[0] }
  hide: ${ not marc.item_lengths(scenario, 'sent')[:len(marc.item_lengths(scenario, 'payload'))][2:] }
  multiplicity: ${ len(marc.item_lengths(scenario, 'sent')[:len(marc.item_lengths(scenario, 'payload'))][2:]) or 1 }
- label: relay
  dtype: ${ 'complex' if marc.item_lengths(scenario, 'sent')[len(marc.item_lengths(scenario, 'payload')):][:1] else 'message' }
  vlen: ${ (marc.item_lengths(scenario, 'sent')[len(marc.item_lengths(scenario, 'payload')):][:1] + [1])[0] }
  hide: ${ not marc.item_lengths(scenario, 'sent')[len(marc.item_lengths(scenario, 'payload')):][:1] }
- label: relay2+
  dtype: ${ 'complex' if marc.item_lengths(scenario, 'sent')[len(marc.item_lengths(scenario, 'payload')):][1:] else 'message' }
  vlen: ${ (marc.item_lengths(scenario, 'sent')[len(marc.item_lengths(scenario, 'payload')):][1:] + [1])[0] }
  hide: ${ not marc.item_lengths(scenario, 'sent')[len(marc.item_lengths(scenario, 'payload')):][1:] }
  multiplicity: ${ len(marc.item_lengths(scenario, 'sent')[len(marc.item_lengths(scenario, 'payload')):][1:]) or 1 }
outputs:
- label: at_r
  dtype: ${ 'complex' if marc.item_lengths(scenario, 'at_relays')[:1] else 'message' }
  vlen: ${ (marc.item_lengths(scenario, 'at_relays')[:1] + [1])[0] }
  hide: ${ not marc.item_lengths(scenario, 'at_relays')[:1] }
- label: at_r2+
  dtype: ${ 'complex' if marc.item_lengths(scenario, 'at_relays')[1:] else 'message' }
  vlen: ${ (marc.item_lengths(scenario, 'at_relays')[1:] + [1])[0] }
  hide: ${ not marc.item_lengths(scenario, 'at_relays')[1:] }
  multiplicity: ${ len(marc.item_lengths(scenario, 'at_relays')[1:]) or 1 }
- label: at_d
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'at_destination')[0] }
  multiplicity: ${ len(marc.item_lengths(scenario, 'at_destination')) }
asserts:
- ${ -150 <= ebn0_db <= 150 }
- ${ seed >= 0 }
- ${ 0 <= blocked <= len(marc.item_lengths(scenario, 'payload')) }
- ${ scenario.scheme == 'multirelay' }
templates:
  imports: from gnuradio import marc
  make: marc.FadingNetwork(${scenario}, ebn0_db=${ebn0_db}, seed=${seed}, blocked=${blocked})
  callbacks:
  - set_scenario(${scenario})
  - set_ebn0_db(${ebn0_db})
  - set_blocked(${blocked})
  - marc.needs_restart(self.${id}, "Seed", ${seed})
documentation: |
  The fading network of the multirelay scheme, in which signals add up at each receiver.

  Its inputs are each source and then each relay. Its outputs are each relay's antennas, and last the
  destination's.
file_format: 1
