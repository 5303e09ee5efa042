id: marc_relay
label: Relay
category: '[MARC]/Nodes'
flags: [python]
parameters:
- id: scenario
  label: Scenario
  dtype: raw
  default: scenario
  hide: part
- id: relay
  label: Relay number
  dtype: int
  default: '1'
  hide: ${ 'none' if len(marc.item_lengths(scenario, 'sent')[len(marc.item_lengths(scenario, 'payload')):]) > 1 else 'all' }
# A port that the scenario lacks becomes a hidden message port, since GRC would count a hidden stream.
inputs:
- label: in1
  dtype: ${ 'complex' if marc.item_lengths(scenario, 'at_relay', 'relay%d' % relay)[:1] else 'message' }
  vlen: ${ (marc.item_lengths(scenario, 'at_relay', 'relay%d' % relay)[:1] + [1])[0] }
  hide: ${ not marc.item_lengths(scenario, 'at_relay', 'relay%d' % relay)[:1] }
- label: in2
  dtype: ${ 'complex' if marc.item_lengths(scenario, 'at_relay', 'relay%d' % relay)[1:2] else 'message' }
  vlen: ${ (marc.item_lengths(scenario, 'at_relay', 'relay%d' % relay)[1:2] + [1])[0] }
  hide: ${ not marc.item_lengths(scenario, 'at_relay', 'relay%d' % relay)[1:2] }
- label: in3+
  dtype: ${ 'complex' if marc.item_lengths(scenario, 'at_relay', 'relay%d' % relay)[2:] else 'message' }
  vlen: ${ (marc.item_lengths(scenario, 'at_relay', 'relay%d' % relay)[2:] + [1])[0] }
  hide: ${ not marc.item_lengths(scenario, 'at_relay', 'relay%d' % relay)[2:] }
  multiplicity: ${ len(marc.item_lengths(scenario, 'at_relay', 'relay%d' % relay)[2:]) or 1 }
outputs:
- label: out
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'sent')[len(marc.item_lengths(scenario, 'payload')):][relay - 1:][0] }
asserts:
- ${ 1 <= relay <= len(marc.item_lengths(scenario, 'sent')) - len(marc.item_lengths(scenario, 'payload')) }
templates:
  imports: from gnuradio import marc
  make: marc.Relay(${scenario}, relay=${relay})
  callbacks:
  - set_scenario(${scenario})
  - marc.needs_restart(self.${id}, "Relay number", ${relay})
documentation: |
  A whole relay: it receives the sources' frames and network-encodes them.

  Inputs: each source's link, or one input where the sources share the air.
file_format: 1
