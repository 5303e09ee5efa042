id: marc_simulated_air
label: Simulated Air
category: '[MARC]/Radio'
flags: [show_id, python]
parameters:
- id: scenario
  label: Scenario
  dtype: raw
  default: scenario
  hide: part
- id: ebn0_db
  label: Eb/N0 (dB)
  dtype: real
  default: '20'
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: part
- id: speed
  label: 'Times real time (0: no limit)'
  dtype: real
  default: '1'
  hide: part
- id: changes
  label: Other keys
  dtype: raw
  default: '{}'
  hide: ${ 'none' if changes else 'part' }
value: ${ marc.simulated_air(scenario, ebn0_db, seed, speed, **changes) }
asserts: ['${ speed >= 0 }']
templates:
  imports: from gnuradio import marc
  var_make: self.${id} = ${id} = marc.simulated_air(${scenario}, ${ebn0_db}, ${seed}, ${speed}, **${changes})
  callbacks:
  - set_scenario(${scenario})
  - set_ebn0_db(${ebn0_db})
  - set_speed(${speed})
  - set_keys(${changes})
  - marc.needs_restart(self.${id}, "Seed", ${seed})
documentation: |
  A radio for each node, with oscillator errors, phase noise, DC, IQ imbalance and clipping converters,
  and the links between them.

  Other keys is a dictionary, such as {'blocked': 'source1', 'fading': 'continuous'};
  docs/keys.md lists them. They, Eb/N0, the speed and the scenario's links may change while it runs.
file_format: 1
