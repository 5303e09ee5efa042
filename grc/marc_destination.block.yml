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
- id: at
  label: At the node
  dtype: string
  default: destination
  options: [destination, source1, source2]
  option_labels: [Destination, Source 1, Source 2]
  hide: ${ 'part' if at == 'destination' else 'none' }
# A port that the scenario lacks becomes a hidden message port, since GRC would count a hidden stream.
inputs:
- label: own
  dtype: ${ 'byte' if marc.item_lengths(scenario, 'payload')[:at != 'destination'] else 'message' }
  vlen: ${ (marc.item_lengths(scenario, 'payload')[:at != 'destination'] + [1])[0] }
  hide: ${ not marc.item_lengths(scenario, 'payload')[:at != 'destination'] }
- label: in1
  dtype: ${ 'complex' if marc.item_lengths(scenario, 'direct', at)[:1] else 'message' }
  vlen: ${ (marc.item_lengths(scenario, 'direct', at)[:1] + [1])[0] }
  hide: ${ not marc.item_lengths(scenario, 'direct', at)[:1] }
- label: in2
  dtype: ${ 'complex' if marc.item_lengths(scenario, 'direct', at)[1:2] else 'message' }
  vlen: ${ (marc.item_lengths(scenario, 'direct', at)[1:2] + [1])[0] }
  hide: ${ not marc.item_lengths(scenario, 'direct', at)[1:2] }
- label: in3+
  dtype: ${ 'complex' if marc.item_lengths(scenario, 'direct', at)[2:] else 'message' }
  vlen: ${ (marc.item_lengths(scenario, 'direct', at)[2:] + [1])[0] }
  hide: ${ not marc.item_lengths(scenario, 'direct', at)[2:] }
  multiplicity: ${ len(marc.item_lengths(scenario, 'direct', at)[2:]) or 1 }
- label: relay
  dtype: ${ 'complex' if marc.item_lengths(scenario, 'relayed', at)[:1] else 'message' }
  vlen: ${ (marc.item_lengths(scenario, 'relayed', at)[:1] + [1])[0] }
  hide: ${ not marc.item_lengths(scenario, 'relayed', at)[:1] }
- label: relay2+
  dtype: ${ 'complex' if marc.item_lengths(scenario, 'relayed', at)[1:] else 'message' }
  vlen: ${ (marc.item_lengths(scenario, 'relayed', at)[1:] + [1])[0] }
  hide: ${ not marc.item_lengths(scenario, 'relayed', at)[1:] }
  multiplicity: ${ len(marc.item_lengths(scenario, 'relayed', at)[1:]) or 1 }
outputs:
- label: s1
  dtype: byte
  vlen: ${ marc.item_lengths(scenario, 'decisions', at)[0] }
- label: s2
  dtype: ${ 'byte' if marc.item_lengths(scenario, 'decisions', at)[1:2] else 'message' }
  vlen: ${ (marc.item_lengths(scenario, 'decisions', at)[1:2] + [1])[0] }
  hide: ${ not marc.item_lengths(scenario, 'decisions', at)[1:2] }
- label: s3+
  dtype: ${ 'byte' if marc.item_lengths(scenario, 'decisions', at)[2:] else 'message' }
  vlen: ${ (marc.item_lengths(scenario, 'decisions', at)[2:] + [1])[0] }
  hide: ${ not marc.item_lengths(scenario, 'decisions', at)[2:] }
  multiplicity: ${ len(marc.item_lengths(scenario, 'decisions', at)[2:]) or 1 }
templates:
  imports: from gnuradio import marc
  make: marc.Destination(${scenario}, at=${at})
  callbacks:
  - set_scenario(${scenario})
  - marc.needs_restart(self.${id}, "At the node", ${at})
documentation: |
  A whole destination: channel estimation, demapping, and joint network and channel decoding.

  Inputs: the links from each source and each relay, or one input where they share the air.
  Outputs: each source's decided frames, CRC included, tagged with cycle, snr_db and crc_ok.

  With two-way traffic each source has such a block. Its input own takes that source's own payload,
  and its output is the other source's frames.
file_format: 1
