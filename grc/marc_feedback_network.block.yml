id: marc_feedback_network
label: Feedback Network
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
- id: memory
  label: 'Memory (rounds; 0: all)'
  dtype: int
  default: '0'
  hide: ${ 'none' if memory else 'part' }
- id: label
  label: Print goodput as
  dtype: string
  default: network
# A port that the scenario lacks becomes a hidden message port, since GRC would count a hidden stream.
inputs:
- label: s1
  dtype: byte
  vlen: ${ marc.item_lengths(scenario, 'payload')[0] }
- label: s2
  dtype: ${ 'byte' if marc.item_lengths(scenario, 'payload')[1:2] else 'message' }
  vlen: ${ (marc.item_lengths(scenario, 'payload')[1:2] + [1])[0] }
  hide: ${ not marc.item_lengths(scenario, 'payload')[1:2] }
- label: s3+
  dtype: ${ 'byte' if marc.item_lengths(scenario, 'payload')[2:] else 'message' }
  vlen: ${ (marc.item_lengths(scenario, 'payload')[2:] + [1])[0] }
  hide: ${ not marc.item_lengths(scenario, 'payload')[2:] }
  multiplicity: ${ len(marc.item_lengths(scenario, 'payload')[2:]) or 1 }
outputs:
- label: s1
  dtype: byte
  vlen: ${ marc.item_lengths(scenario, 'decisions')[0] }
- label: s2
  dtype: ${ 'byte' if marc.item_lengths(scenario, 'decisions')[1:2] else 'message' }
  vlen: ${ (marc.item_lengths(scenario, 'decisions')[1:2] + [1])[0] }
  hide: ${ not marc.item_lengths(scenario, 'decisions')[1:2] }
- label: s3+
  dtype: ${ 'byte' if marc.item_lengths(scenario, 'decisions')[2:] else 'message' }
  vlen: ${ (marc.item_lengths(scenario, 'decisions')[2:] + [1])[0] }
  hide: ${ not marc.item_lengths(scenario, 'decisions')[2:] }
  multiplicity: ${ len(marc.item_lengths(scenario, 'decisions')[2:]) or 1 }
- label: goodput
  dtype: float
  optional: true
- label: rounds
  dtype: float
  vlen: ${ marc.item_lengths(scenario, 'rounds')[0] }
  optional: true
asserts:
- ${ -150 <= ebn0_db <= 150 }
- ${ seed >= 0 }
- ${ 0 <= blocked <= len(marc.item_lengths(scenario, 'payload')) }
- ${ memory >= 0 }
- ${ getattr(scenario, 'feedback', False) }
templates:
  imports: from gnuradio import marc
  make: marc.FeedbackNetwork(${scenario}, ebn0_db=${ebn0_db}, seed=${seed}, blocked=${blocked}, memory=${memory}, label=${label})
  callbacks:
  - set_scenario(${scenario})
  - set_ebn0_db(${ebn0_db})
  - set_blocked(${blocked})
  - marc.needs_restart(self.${id}, "Seed", ${seed})
  - marc.needs_restart(self.${id}, "Memory", ${memory})
  - marc.needs_restart(self.${id}, "Print goodput as", ${label})
documentation: |
  The sources, the relays, the destination and the links between them, for a scenario with feedback.
  GNU Radio allows no loop of streams, so each round runs inside this block. The Scenario's keys change
  the protocol, and a scheduler of your own in a Python Module block decides who sends.

  Each source's payload goes in, and its decisions come out. A frame that was lost fails its CRC.

  The optional output goodput is in bits a symbol, one value a round. Each item of rounds has a round's
  symbols, energy, summed delay, extra slots and mode in bits a symbol, and then the node that had each
  extra slot: the sources from 0, then the relays, or -1. To use rounds, connect goodput too.
file_format: 1
