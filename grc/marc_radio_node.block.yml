id: marc_radio_node
label: Radio Node
category: '[MARC]/Radio'
flags: [python]
parameters:
- id: scenario
  label: Scenario
  dtype: raw
  default: scenario
  hide: part
- id: role
  label: Role
  dtype: string
  default: destination
- id: file
  label: File to send
  dtype: file_open
  default: ''
  hide: ${ 'none' if file or ('source' in role and not udp) else 'part' if scenario.has_feedback else 'all' }
- id: udp
  label: Or UDP port
  dtype: string
  default: ''
  hide: ${ 'none' if udp or ('source' in role and not file) else 'part' if scenario.has_feedback else 'all' }
- id: out
  label: Folder for files
  dtype: string
  default: ''
  hide: ${ 'none' if out or role == 'destination' else 'part' }
- id: udp_out
  label: UDP port for datagrams
  dtype: string
  default: ''
  hide: ${ 'none' if udp_out else 'part' }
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
  hide: part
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
- id: antennas
  label: Antennas, if not the scenario's
  dtype: raw
  default: None
  hide: ${ 'none' if antennas else 'part' }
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
- id: tun
  label: IP interface
  dtype: string
  default: ''
  hide: ${ 'none' if tun else 'part' if scenario.has_feedback else 'all' }
- id: address
  label: Its address
  dtype: string
  default: ''
  hide: ${ 'none' if tun or address else 'all' }
- id: no_key
  label: IP with no key
  dtype: bool
  default: 'False'
  hide: ${ 'none' if no_key or (tun and not key) else 'all' }
- id: to
  label: Files go to
  dtype: string
  default: source1
  hide: ${ 'none' if file and role == 'destination' else 'all' }
- id: show_pdus
  label: PDU ports
  dtype: bool
  default: 'False'
  hide: part
inputs:
- label: rx
  dtype: complex
  multiplicity: >-
    ${ antennas or (1 if 'source' in role and getattr(scenario, 'traffic', '') != 'two-way' else
    getattr(scenario, 'relay_antennas' if 'relay' in role else 'antennas', 1)) }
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
- ${ scenario.has_feedback or not (file and udp) }
- ${ not tun or (scenario.has_feedback and bool(key) != no_key) }
templates:
  imports: from gnuradio import marc
  make: marc.RadioNode(${scenario}, role=${role}, file=${file}, udp=${udp}, out=${out}, udp_out=${udp_out}, timing=${timing}, delay=${delay}, sample_rate=${sample_rate}, report_seconds=${report_seconds}, max_wait=${max_wait}, pattern=${pattern}, log=${log}, record=${record}, antennas=${antennas}, key=${key}, duty_cycle=${duty_cycle}, tun=${tun}, address=${address}, no_key=${no_key}, to=${to})
  callbacks:
  - set_scenario(${scenario})
  - marc.needs_restart(self.${id}, "Role", ${role})
  - marc.needs_restart(self.${id}, "File to send", ${file})
  - marc.needs_restart(self.${id}, "Or UDP port", ${udp})
  - marc.needs_restart(self.${id}, "Folder for files", ${out})
  - marc.needs_restart(self.${id}, "UDP port for datagrams", ${udp_out})
  - marc.needs_restart(self.${id}, "Drop datagrams after", ${max_wait})
  - marc.needs_restart(self.${id}, "Delay", ${delay})
  - marc.needs_restart(self.${id}, "Sample rate", ${sample_rate})
  - marc.needs_restart(self.${id}, "Print counts every", ${report_seconds})
  - marc.needs_restart(self.${id}, "Send a known pattern", ${pattern})
  - marc.needs_restart(self.${id}, "Log", ${log})
  - marc.needs_restart(self.${id}, "Record the antenna", ${record})
  - marc.needs_restart(self.${id}, "Antennas", ${antennas})
  - marc.needs_restart(self.${id}, "Key file", ${key})
  - marc.needs_restart(self.${id}, "Duty cycle", ${duty_cycle})
  - marc.needs_restart(self.${id}, "IP interface", ${tun})
  - marc.needs_restart(self.${id}, "Its address", ${address})
  - marc.needs_restart(self.${id}, "IP with no key", ${no_key})
  - marc.needs_restart(self.${id}, "Files go to", ${to})
documentation: |
  Any node on the air. Its Role is such as source3, relay2 or destination. Use it for a destination that
  sends a beacon, which is that of every network but two sources and a relay, and for the sources of
  two-way traffic, which receive files too.

  Connect each rx to a Device Source, tx to a Device Sink, and the sink's async_msgs back here. Delay is
  how far ahead the node works; that of the node which sends the beacon is also the relays'.

  With feedback, sources and the destination all send and receive. A PDU into send travels as a datagram,
  and leaves at pdus. At a destination, the entry source in its metadata says whose it is, or chooses its
  receiver. An IP interface needs a key file of `marc key`. See docs/link.md.

  status feeds a Status Display. The log and the recording never replace a file: see docs/measuring.md.
file_format: 1
