id: marc_radio_relay
label: Radio Relay
category: '[MARC]/Radio'
flags: [python]
parameters:
- id: scenario
  label: Scenario
  dtype: raw
  default: scenario
  hide: part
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
- id: relay
  label: Relay
  dtype: int
  default: '1'
  hide: ${ 'none' if getattr(scenario, 'relays', 1) > 1 else 'part' }
- id: duty_cycle
  label: Duty cycle
  dtype: real
  default: '1'
  hide: ${ 'part' if duty_cycle == 1 else 'none' }
inputs:
- label: rx
  dtype: complex
  multiplicity: ${ getattr(scenario, 'relay_antennas', 1) }
- domain: message
  id: async_msgs
  optional: true
outputs:
- label: tx
  dtype: complex
- domain: message
  id: bursts
  optional: true
- domain: message
  id: status
  optional: true
asserts:
- ${ 0 < duty_cycle <= 1 }
- ${ scenario.info_bits >= 88 or 'info_bits' not in scenario.off_its_paper() }
- ${ scenario.fading != 'fast' }
- ${ sample_rate > 0 }
- ${ 1 <= delay <= 63 }
- ${ not scenario.why_no_relay }
- ${ 1 <= relay <= scenario.build().relays }
templates:
  imports: from gnuradio import marc
  make: marc.RadioRelay(${scenario}, timing=${timing}, delay=${delay}, sample_rate=${sample_rate}, report_seconds=${report_seconds}, log=${log}, record=${record}, relay=${relay}, duty_cycle=${duty_cycle})
  callbacks:
  - set_scenario(${scenario})
  - marc.needs_restart(self.${id}, "Delay", ${delay})
  - marc.needs_restart(self.${id}, "Sample rate", ${sample_rate})
  - marc.needs_restart(self.${id}, "Print counts every", ${report_seconds})
  - marc.needs_restart(self.${id}, "Log", ${log})
  - marc.needs_restart(self.${id}, "Record the antenna", ${record})
  - marc.needs_restart(self.${id}, "Relay", ${relay})
  - marc.needs_restart(self.${id}, "Duty cycle", ${duty_cycle})
documentation: |
  A half-duplex relay on the air. It forwards whichever sources it heard.

  Connect rx to a Device Source, tx to a Device Sink, and the sink's async_msgs back here. A stock USRP
  Sink needs the TSB tag name burst_len. Delay is how far ahead the node works; raise it if bursts
  are late.

  status feeds a Status Display. The log and the recording never replace a file: see docs/measuring.md.
file_format: 1
