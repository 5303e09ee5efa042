id: marc_air_sink
label: Air Sink
category: '[MARC]/Radio'
flags: [python]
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
inputs:
- label: in
  dtype: complex
outputs:
- domain: message
  id: async_msgs
  optional: true
templates:
  imports: from gnuradio import marc
  make: marc.AirSink(${air}, node=${node}, sample_rate=${sample_rate})
  callbacks:
  - marc.needs_restart(self.${id}, "Sample rate", ${sample_rate})
documentation: |
  Takes the place of a USRP Sink: it sends bursts that have tx_time and burst_len tags, and reports
  late ones.

  The same node's Air Source must be running, because that is what switches its radio on.
file_format: 1
