id: marc_radio_source
label: Radio Source
category: '[MARC]/Radio'
flags: [python]
parameters:
- id: scenario
  label: Scenario
  dtype: raw
  default: scenario
  hide: part
- id: source
  label: Source
  dtype: int
  default: '1'
  options: ['1', '2', '3', '4', '5', '6', '7', '8']
  option_labels: [Source 1, Source 2, Source 3, Source 4, Source 5, Source 6, Source 7, Source 8]
- id: file
  label: File to send
  dtype: file_open
  default: ''
  hide: ${ 'all' if udp and not file else 'none' }
- id: udp
  label: Or UDP port
  dtype: string
  default: ''
  hide: ${ 'all' if file and not udp else 'none' }
- id: max_wait
  label: Drop datagrams after (s)
  dtype: raw
  default: None
  hide: ${ 'part' if udp else 'all' }
- id: timing
  label: Slot timing
  dtype: enum
  default: '''follow'''
  options: ['''follow''', '''shared''']
  option_labels: [Follow source 1, Shared clock]
- id: delay
  label: Delay (cycles)
  dtype: int
  default: '4'
- id: sample_rate
  label: Sample rate (S/s)
  dtype: real
  default: samp_rate
  hide: part
- id: report_seconds
  label: Print counts every (s)
  dtype: real
  default: '2'
  hide: part
- id: pattern
  label: Send a known pattern
  dtype: bool
  default: 'False'
  hide: ${ 'none' if pattern else 'part' }
- id: log
  label: Log (a new CSV file)
  dtype: file_save
  default: ''
  hide: ${ 'none' if log else 'part' }
- id: record
  label: Record the antenna (a new SigMF name)
  dtype: file_save
  default: ''
  hide: ${ 'none' if record else 'part' }
- id: key
  label: Key file
  dtype: file_open
  default: ''
  hide: ${ 'none' if key else 'part' }
- id: duty_cycle
  label: Duty cycle
  dtype: real
  default: '1'
  hide: ${ 'part' if duty_cycle == 1 else 'none' }
- id: show_pdus
  label: PDU ports
  dtype: bool
  default: 'False'
  hide: part
inputs:
- label: rx
  dtype: complex
  multiplicity: ${ scenario.antennas if getattr(scenario, 'traffic', '') == 'two-way' else 1 }
- domain: message
  id: async_msgs
  optional: true
- domain: message
  id: send
  optional: true
  hide: ${ not show_pdus }
outputs:
- label: tx
  dtype: complex
- domain: message
  id: bursts
  optional: true
- domain: message
  id: status
  optional: true
- domain: message
  id: pdus
  optional: true
  hide: ${ not show_pdus }
asserts:
- ${ 0 < duty_cycle <= 1 }
- ${ scenario.info_bits >= 88 or 'info_bits' not in scenario.off_its_paper() }
- ${ scenario.fading != 'fast' }
- ${ sample_rate > 0 }
- ${ 1 <= delay <= 63 }
- ${ max_wait is None or max_wait > 0 }
- ${ 1 <= source <= scenario.build().sources }
- ${ scenario.has_feedback or not (file and udp) }
templates:
  imports: from gnuradio import marc
  make: marc.RadioSource(${scenario}, source=${source}, file=${file}, udp=${udp}, timing=${timing}, delay=${delay}, sample_rate=${sample_rate}, report_seconds=${report_seconds}, max_wait=${max_wait}, pattern=${pattern}, log=${log}, record=${record}, key=${key}, duty_cycle=${duty_cycle})
  callbacks:
  - set_scenario(${scenario})
  - marc.needs_restart(self.${id}, "Source", ${source})
  - marc.needs_restart(self.${id}, "File to send", ${file})
  - marc.needs_restart(self.${id}, "Or UDP port", ${udp})
  - marc.needs_restart(self.${id}, "Drop datagrams after", ${max_wait})
  - marc.needs_restart(self.${id}, "Delay", ${delay})
  - marc.needs_restart(self.${id}, "Sample rate", ${sample_rate})
  - marc.needs_restart(self.${id}, "Print counts every", ${report_seconds})
  - marc.needs_restart(self.${id}, "Send a known pattern", ${pattern})
  - marc.needs_restart(self.${id}, "Log", ${log})
  - marc.needs_restart(self.${id}, "Record the antenna", ${record})
  - marc.needs_restart(self.${id}, "Key file", ${key})
  - marc.needs_restart(self.${id}, "Duty cycle", ${duty_cycle})
documentation: |
  A source on the air. It sends a file and then its repairs, or UDP datagrams (PORT on loopback, or
  HOST:PORT), or else idle frames. Its receiver tells it the time.

  Connect rx to a Device Source, tx to a Device Sink, and the sink's async_msgs back here. A stock USRP
  Sink needs the TSB tag name burst_len. Delay is how far ahead the node works; raise it if bursts
  are late. With None, datagrams are dropped after 1 s, or after two cycles if those take longer.

  A PDU into send travels as a datagram. With feedback, those from the destination leave at pdus.

  status feeds a Status Display. The log and the recording never replace a file: see docs/measuring.md.
file_format: 1
