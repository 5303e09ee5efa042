id: marc_scenario
label: Scenario
category: '[MARC]/Settings'
flags: [show_id, python]
parameters:
- id: base
  label: Base
  dtype: string
  default: default
  options: [default, ldpc, adaptive, wideband, three-node, four-sources, two-way, paper, compound, galois, multirelay, multirelay-accumulator]
  option_labels: [default, ldpc, adaptive, wideband, three-node, four-sources, two-way, paper, compound, galois, multirelay, multirelay-accumulator]
- id: info_bits
  label: Frame length (bits)
  dtype: raw
  default: None
  options: [None, '197', '1021']
  option_labels: [As in the base, '197', '1021']
  hide: ${ 'part' if info_bits is None else 'none' }
- id: modulation
  label: Modulation
  dtype: raw
  default: None
  options: [None, '''bpsk''', '''qpsk''', '''16qam''', '''64qam''', '''256qam''']
  option_labels: [As in the base, BPSK, QPSK, 16-QAM, 64-QAM, 256-QAM]
  hide: ${ 'part' if modulation is None else 'none' }
- id: fading
  label: Fading
  dtype: raw
  default: None
  options: [None, '''awgn''', '''fast''', '''block''']
  option_labels: [As in the base, None, Each symbol, Block]
  hide: ${ 'part' if fading is None else 'none' }
- id: fading_blocks
  label: Fading blocks
  dtype: raw
  default: None
  options: [None, '1', '4']
  option_labels: [As in the base, '1', '4']
  hide: ${ 'all' if fading_blocks is None and base in ('multirelay', 'multirelay-accumulator',) else 'part' if fading_blocks is None else 'none' }
- id: pilots
  label: Pilots a block
  dtype: raw
  default: None
  options: [None, '0', '5', '16']
  option_labels: [As in the base, 0 (true gains), '5', '16']
  hide: ${ 'part' if pilots is None else 'none' }
- id: relay
  label: Relay
  dtype: raw
  default: None
  options: [None, '''df''', '''dmf''', '''selective''', '''soft''', '''af''', '''none''']
  option_labels: [As in the base, Decode and forward, Demodulate and forward, Selective, Soft, Amplify and forward, Silent]
  hide: ${ 'all' if relay is None and base in ('multirelay', 'multirelay-accumulator',) else 'part' if relay is None else 'none' }
- id: algorithm
  label: Algorithm
  dtype: raw
  default: None
  options: [None, '1', '2']
  option_labels: [As in the base, '1: XOR information bits', '2: XOR code bits']
  hide: ${ 'all' if algorithm is None and base in ('multirelay', 'multirelay-accumulator', 'galois', 'compound') else 'part' if algorithm is None else 'none' }
- id: relay_position
  label: Relay position (0 to 1)
  dtype: raw
  default: None
  options: [None, '0.3', '0.5']
  option_labels: [As in the base, '0.3', '0.5']
  hide: ${ 'all' if relay_position is None and base in ('multirelay', 'multirelay-accumulator', 'galois', 'compound') else 'part' if relay_position is None else 'none' }
- id: changes
  label: Other keys
  dtype: raw
  default: '{}'
  hide: ${ 'none' if changes else 'part' }
- id: plugin
  label: Plug-in file
  dtype: file_open
  default: ''
  hide: ${ 'none' if plugin else 'part' }
value: '${ (plugin and marc.load_plugin(plugin)) or marc.load_scenario(base, **{key: value for key, value in dict(info_bits=info_bits, modulation=modulation, fading=fading, fading_blocks=fading_blocks, pilots=pilots, relay=relay, algorithm=algorithm,
  relay_position=relay_position).items() if value is not None}, **changes) }'
templates:
  imports: from gnuradio import marc
  var_make: self.${id} = ${id} = ${'' if len(str(plugin)) <= 2 else 'marc.load_plugin(' + str(plugin) + ') or '}marc.load_scenario(${base}${'' if str(info_bits) == 'None' else ', info_bits=' + str(info_bits)}${'' if str(modulation) == 'None' else ', modulation=' + str(modulation)}${''
    if str(fading) == 'None' else ', fading=' + str(fading)}${'' if str(fading_blocks) == 'None' else ', fading_blocks=' + str(fading_blocks)}${'' if str(pilots) == 'None' else ', pilots=' + str(pilots)}${''
    if str(relay) == 'None' else ', relay=' + str(relay)}${'' if str(algorithm) == 'None' else ', algorithm=' + str(algorithm)}${'' if str(relay_position) == 'None' else ', relay_position=' + str(relay_position)}${''
    if str(changes) == '{}' else ', **' + str(changes)})
  callbacks:
  - self.set_${id}(${'' if len(str(plugin)) <= 2 else 'marc.load_plugin(' + str(plugin) + ') or '}marc.load_scenario(${base}${'' if str(info_bits) == 'None' else ', info_bits=' + str(info_bits)}${'' if str(modulation) == 'None' else ', modulation=' + str(modulation)}${'' if str(fading)
    == 'None' else ', fading=' + str(fading)}${'' if str(fading_blocks) == 'None' else ', fading_blocks=' + str(fading_blocks)}${'' if str(pilots) == 'None' else ', pilots=' + str(pilots)}${'' if str(relay)
    == 'None' else ', relay=' + str(relay)}${'' if str(algorithm) == 'None' else ', algorithm=' + str(algorithm)}${'' if str(relay_position) == 'None' else ', relay_position=' + str(relay_position)}${''
    if str(changes) == '{}' else ', **' + str(changes)}))
documentation: |
  The settings that every other MARC block refers to by this block's ID, so that they cannot disagree.

  Base is a shipped scenario or the path of a YAML file. Each other field changes one key, and takes
  any value or variable. Other keys is a dictionary, such as {'sources': 3}; `marc scenarios NAME`
  lists the keys. Amplify and forward needs {'network_coding': False} there.

  Plug-in file is a Python file that registers a scheme, relay, code, fading law or scheduler of your own. Its name
  then serves in Relay, in quotes, or in Other keys, as in {'scheme': 'cautious'}.

  Changes that keep the size of frames take effect while the flowgraph runs.
file_format: 1
