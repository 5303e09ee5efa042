id: marc_radio_destination
label: Radio Destination
category: '[MARC]/Radio'
flags: [python]
parameters:
- id: scenario
  label: Scenario
  dtype: raw
  default: scenario
  hide: part
- id: out
  label: Folder for files
  dtype: string
  default: received
- id: udp
  label: UDP port for datagrams
  dtype: string
  default: ''
  hide: ${ 'none' if udp else 'part' }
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
- id: symbol_rate
  label: Senders' symbol rate (Bd)
  dtype: raw
  default: None
  hide: ${ 'part' if symbol_rate is None else 'none' }
- id: offset
  label: Signal's offset (Hz)
  dtype: real
  default: '0'
  hide: part
- id: ppm
  label: Sample clock error (ppm)
  dtype: real
  default: '0'
  hide: part
- id: search
  label: Seek the signal in the band
  dtype: bool
  default: 'True'
  hide: ${ 'part' if search else 'none' }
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
- id: delay
  label: Relay's delay, until it is heard (cycles)
  dtype: int
  default: '4'
  hide: part
- id: show_pdus
  label: PDU ports
  dtype: bool
  default: 'False'
  hide: part
inputs:
- label: rx
  dtype: complex
  multiplicity: ${ antennas or getattr(scenario, 'antennas', 1) }
outputs:
- label: s1
  dtype: complex
  optional: true
- label: s2
  dtype: complex
  optional: true
- label: relay
  dtype: complex
  optional: true
- label: pe
  dtype: float
  optional: true
- label: fer
  dtype: float
  optional: true
- label: fer_alone
  dtype: float
  optional: true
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
- ${ scenario is None or scenario.info_bits >= 88 or 'info_bits' not in scenario.off_its_paper() }
- ${ scenario is None or scenario.fading != 'fast' }
- ${ sample_rate > 0 }
templates:
  imports: from gnuradio import marc
  make: marc.RadioDestination(${scenario}, out=${out}, udp=${udp}, sample_rate=${sample_rate}, report_seconds=${report_seconds}, symbol_rate=${symbol_rate}, offset=${offset}, ppm=${ppm}, search=${search}, log=${log}, record=${record}, antennas=${antennas}, key=${key}, delay=${delay})
  callbacks:
  - set_scenario(${scenario})
  - marc.needs_restart(self.${id}, "Folder for files", ${out})
  - marc.needs_restart(self.${id}, "UDP port for datagrams", ${udp})
  - marc.needs_restart(self.${id}, "Sample rate", ${sample_rate})
  - marc.needs_restart(self.${id}, "Print counts every", ${report_seconds})
  - marc.needs_restart(self.${id}, "Senders' symbol rate", ${symbol_rate})
  - marc.needs_restart(self.${id}, "Signal's offset", ${offset})
  - marc.needs_restart(self.${id}, "Sample clock error", ${ppm})
  - marc.needs_restart(self.${id}, "Seek the signal in the band", ${search})
  - marc.needs_restart(self.${id}, "Log", ${log})
  - marc.needs_restart(self.${id}, "Record the antenna", ${record})
  - marc.needs_restart(self.${id}, "Antennas", ${antennas})
  - marc.needs_restart(self.${id}, "Key file", ${key})
  - marc.needs_restart(self.${id}, "Relay's delay", ${delay})
documentation: |
  The destination on the air, for any receiver. Source 1's datagrams go to the port, and source 2's to
  the next. With the scenario None, it follows whichever air profile comes.
  With the senders' symbol rate, a quarter of their sample rate, its input may have any rate.
  While nothing comes at the signal's offset, it seeks the signal all over the band, unless that is off.

  It never transmits. Any network but two sources and a relay needs a beacon, which a Radio Node sends.

  The optional outputs feed displays, and are connected from the top down: three constellations, the
  relay's Pe, and the running frame error rate with and without the relay. bursts carries each burst's
  timing, offset, gain and noise.

  Datagrams also leave at pdus, with their sender's number as source in the metadata.

  status feeds a Status Display. The log and the recording never replace a file: see docs/measuring.md.
file_format: 1
