id: marc_air_source
label: Air Source
category: '[MARC]/Radio'
flags: [python, throttle]
parameters:
- id: air
  label: Air, or a port in quotes
  dtype: raw
  default: air
  hide: part
- id: node
  label: Node
  dtype: enum
  default: '''source1'''
  options: ['''source1''', '''source2''', '''source3''', '''source4''', '''source5''', '''source6''', '''source7''', '''source8''', '''relay''',
    '''relay1''', '''relay2''', '''relay3''', '''relay4''', '''relay5''', '''relay6''', '''relay7''', '''relay8''', '''destination''']
  option_labels: [Source 1, Source 2, Source 3, Source 4, Source 5, Source 6, Source 7, Source 8, Relay,
    Relay 1, Relay 2, Relay 3, Relay 4, Relay 5, Relay 6, Relay 7, Relay 8, Destination]
- id: sample_rate
  label: Sample rate (S/s)
  dtype: real
  default: samp_rate
  hide: part
- id: channels
  label: Antennas
  dtype: int_vector
  default: '[0]'
  hide: ${ 'part' if list(channels) == [0] else 'none' }
outputs:
- label: out
  dtype: complex
  multiplicity: ${ len(channels) or 1 }
asserts:
- ${ len(channels) > 0 }
templates:
  imports: from gnuradio import marc
  make: marc.AirSource(${air}, node=${node}, sample_rate=${sample_rate}, channels=${channels})
  callbacks:
  - marc.needs_restart(self.${id}, "Sample rate", ${sample_rate})
  - marc.needs_restart(self.${id}, "Antennas", ${channels})
documentation: |
  Takes the place of a USRP Source, with its rx_time, rx_rate and rx_freq tags. It has an output for
  each of the Antennas, which count from 0; the air's scenario says how many a node has.

  Air is a Simulated Air block's ID, or the port of a running `marc air`, such as '52000'.
file_format: 1
