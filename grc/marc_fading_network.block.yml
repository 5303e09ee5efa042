id: marc_fading_network
label: Fading Network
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
- label: s1_r
  dtype: ${ 'complex' if marc.item_lengths(scenario, 'at_relays')[:1] else 'message' }
  vlen: ${ (marc.item_lengths(scenario, 'at_relays')[:1] + [1])[0] }
  hide: ${ not marc.item_lengths(scenario, 'at_relays')[:1] }
- label: s2_r
  dtype: ${ 'complex' if marc.item_lengths(scenario, 'at_relays')[1:2] else 'message' }
  vlen: ${ (marc.item_lengths(scenario, 'at_relays')[1:2] + [1])[0] }
  hide: ${ not marc.item_lengths(scenario, 'at_relays')[1:2] }
- label: more_r
  dtype: ${ 'complex' if marc.item_lengths(scenario, 'at_relays')[2:] else 'message' }
  vlen: ${ (marc.item_lengths(scenario, 'at_relays')[2:] + [1])[0] }
  hide: ${ not marc.item_lengths(scenario, 'at_relays')[2:] }
  multiplicity: ${ len(marc.item_lengths(scenario, 'at_relays')[2:]) or 1 }
- label: s1_d
  dtype: ${ 'complex' if marc.item_lengths(scenario, 'direct')[:1] else 'message' }
  vlen: ${ (marc.item_lengths(scenario, 'direct')[:1] + [1])[0] }
  hide: ${ not marc.item_lengths(scenario, 'direct')[:1] }
- label: s2_d
  dtype: ${ 'complex' if marc.item_lengths(scenario, 'direct')[1:2] else 'message' }
  vlen: ${ (marc.item_lengths(scenario, 'direct')[1:2] + [1])[0] }
  hide: ${ not marc.item_lengths(scenario, 'direct')[1:2] }
- label: more_d
  dtype: ${ 'complex' if marc.item_lengths(scenario, 'direct')[2:] else 'message' }
  vlen: ${ (marc.item_lengths(scenario, 'direct')[2:] + [1])[0] }
  hide: ${ not marc.item_lengths(scenario, 'direct')[2:] }
  multiplicity: ${ len(marc.item_lengths(scenario, 'direct')[2:]) or 1 }
- label: r_d
  dtype: ${ 'complex' if marc.item_lengths(scenario, 'relayed')[:1] else 'message' }
  vlen: ${ (marc.item_lengths(scenario, 'relayed')[:1] + [1])[0] }
  hide: ${ not marc.item_lengths(scenario, 'relayed')[:1] }
- label: r2+
  dtype: ${ 'complex' if marc.item_lengths(scenario, 'relayed')[1:] else 'message' }
  vlen: ${ (marc.item_lengths(scenario, 'relayed')[1:] + [1])[0] }
  hide: ${ not marc.item_lengths(scenario, 'relayed')[1:] }
  multiplicity: ${ len(marc.item_lengths(scenario, 'relayed')[1:]) or 1 }
asserts:
- ${ -150 <= ebn0_db <= 150 }
- ${ seed >= 0 }
- ${ 0 <= blocked <= len(marc.item_lengths(scenario, 'payload')) }
templates:
  imports: from gnuradio import marc
  make: marc.FadingNetwork(${scenario}, ebn0_db=${ebn0_db}, seed=${seed}, blocked=${blocked})
  callbacks:
  - set_scenario(${scenario})
  - set_ebn0_db(${ebn0_db})
  - set_blocked(${blocked})
  - marc.needs_restart(self.${id}, "Seed", ${seed})
documentation: |
  Every link of the scenario, each with its own path loss, fading and noise. Its ports follow the scenario.

  The outputs that end in _r go to the relays: each source's link to relay 1, then each one's to
  relay 2, and so on. A relay's output comes back to an input relay. The other outputs go to
  the destination: the sources' direct links, and then the relays'. With two-way traffic, s1_d goes to
  source 2, and the relays' links go first to source 1 and then to source 2.

  Eb/N0 is that at distance 1, without tail, pilots or the relays' energy.
file_format: 1
