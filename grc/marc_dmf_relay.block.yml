id: marc_dmf_relay
label: DMF Relay
category: '[MARC]/Parts'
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
- label: llr1
  dtype: float
  vlen: ${ marc.item_lengths(scenario, 'demapped')[:len(marc.item_lengths(scenario, 'payload'))][0] }
- label: llr2
  dtype: ${ 'float' if marc.item_lengths(scenario, 'demapped')[:len(marc.item_lengths(scenario, 'payload'))][1:2] else 'message' }
  vlen: ${ (marc.item_lengths(scenario, 'demapped')[:len(marc.item_lengths(scenario, 'payload'))][1:2] + [1])[0] }
  hide: ${ not marc.item_lengths(scenario, 'demapped')[:len(marc.item_lengths(scenario, 'payload'))][1:2] }
- label: llr3+
  dtype: ${ 'float' if marc.item_lengths(scenario, 'demapped')[:len(marc.item_lengths(scenario, 'payload'))][2:] else 'message' }
  vlen: ${ (marc.item_lengths(scenario, 'demapped')[:len(marc.item_lengths(scenario, 'payload'))][2:] + [1])[0] }
  hide: ${ not marc.item_lengths(scenario, 'demapped')[:len(marc.item_lengths(scenario, 'payload'))][2:] }
  multiplicity: ${ len(marc.item_lengths(scenario, 'demapped')[:len(marc.item_lengths(scenario, 'payload'))][2:]) or 1 }
outputs:
- label: out
  dtype: complex
  vlen: ${ marc.item_lengths(scenario, 'mapped')[-1] }
asserts:
- ${ isinstance(scenario.build(), marc.Jncd) }
- ${ scenario.relay not in ('df', 'none') }
templates:
  imports: from gnuradio import marc
  make: marc.DmfRelay(${scenario}, relay=${relay})
  callbacks:
  - set_scenario(${scenario})
  - marc.needs_restart(self.${id}, "Relay number", ${relay})
documentation: |
  Takes hard decisions on both sources, XORs their interleaved bits and maps the result. Each item
  ends with the relay's error probability Pe.
file_format: 1
