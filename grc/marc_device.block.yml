id: marc_device
label: Device
category: '[MARC]/Radio'
flags: [show_id, python]
parameters:
- id: driver
  label: Driver
  dtype: enum
  default: "'usrp'"
  options: ["'usrp'", "'soapy'"]
  option_labels: [USRP, SoapySDR]
- id: address
  label: Address
  dtype: string
  default: ''
- id: frequency
  label: Frequency
  dtype: string
  default: ''
- id: sample_rate
  label: Sample rate (S/s)
  dtype: real
  default: samp_rate
- id: gain
  label: Receive gain (dB)
  dtype: real
  default: '30'
- id: tx_gain
  label: Transmit gain (dB)
  dtype: raw
  default: None
  hide: ${ 'part' if tx_gain is None else 'none' }
- id: antenna
  label: Receive antenna
  dtype: string
  default: ''
  hide: ${ 'none' if antenna else 'part' }
- id: tx_antenna
  label: Transmit antenna
  dtype: string
  default: ''
  hide: ${ 'none' if tx_antenna else 'part' }
- id: lo_offset
  label: LO offset (Hz)
  dtype: raw
  default: None
  hide: part
- id: ppm
  label: Oscillator error (ppm)
  dtype: real
  default: '0'
  hide: ${ 'none' if ppm else 'part' }
- id: clock
  label: Clock
  dtype: enum
  default: "'internal'"
  options: ["'internal'", "'external'", "'gpsdo'"]
  option_labels: [Internal, External, GPSDO]
  hide: ${ 'part' if 'internal' in clock else 'none' }
- id: timing
  label: Slot timing
  dtype: enum
  default: "'follow'"
  options: ["'follow'", "'shared'"]
  option_labels: [Follow source 1, Shared clock]
  hide: ${ 'part' if 'follow' in timing else 'none' }
- id: lock_seconds
  label: Wait for lock (s)
  dtype: real
  default: '20'
  hide: part
- id: symbol_rate
  label: Senders' symbol rate (Bd)
  dtype: raw
  default: None
  hide: part
- id: waveform
  label: Waveform
  dtype: raw
  default: "'single-carrier'"
  hide: part
- id: channels
  label: Channels
  dtype: int_vector
  default: '[0]'
  hide: ${ 'part' if list(channels) == [0] else 'none' }
- id: tx_channels
  label: Each sender's channel
  dtype: int_vector
  default: '[]'
  hide: ${ 'none' if tx_channels else 'part' }
# GRC evaluates this while you edit, so it must not open the radio.
value: ${ type('Device', (), dict(offset=0.0, sample_rate=sample_rate, sink=tx_gain, channels=channels, tx_channels=tx_channels)) }
templates:
  imports: from gnuradio import marc
  var_make: >-
    self.${id} = ${id} = marc.Device.or_exit(${address}, ${frequency}, ${sample_rate}, driver=${driver}, gain=${gain},
    tx_gain=${tx_gain}, antenna=${antenna}, tx_antenna=${tx_antenna}, lo_offset=${lo_offset}, ppm=${ppm},
    clock=${clock}, timing=${timing}, lock_seconds=${lock_seconds}, symbol_rate=${symbol_rate},
    waveform=${waveform}, channels=${channels}, tx_channels=${tx_channels})
  callbacks:
  - set_frequency(${frequency})
  - set_gain(${gain})
  - set_tx_gain(${tx_gain})
  - marc.needs_restart(self.${id}, "Address", ${address})
  - marc.needs_restart(self.${id}, "Sample rate", ${sample_rate})
  - marc.needs_restart(self.${id}, "Receive antenna", ${antenna})
  - marc.needs_restart(self.${id}, "Transmit antenna", ${tx_antenna})
  - marc.needs_restart(self.${id}, "LO offset", ${lo_offset})
  - marc.needs_restart(self.${id}, "Oscillator error", ${ppm})
  - marc.needs_restart(self.${id}, "Wait for lock", ${lock_seconds})
  - marc.needs_restart(self.${id}, "Senders' symbol rate", ${symbol_rate})
  - marc.needs_restart(self.${id}, "Waveform", ${waveform})
  - marc.needs_restart(self.${id}, "Channels", ${channels})
  - marc.needs_restart(self.${id}, "Each sender's channel", ${tx_channels})
documentation: |
  Opens one radio, for a Device Source and a Device Sink. A setting that the radio does not have ends
  the program, with the radio's range, before anything is transmitted.

  The address is the driver's arguments, such as type=b200,serial=31A4B2C or driver=rtlsdr. The frequency may be
  written 915M or 915 MHz. With a transmit gain of None, it only receives. It receives on each of its
  Channels, and transmits on the first. For several nodes on this radio, list each sender's channel,
  such as [0, 0] to share one or [0, 1] for one each; the Device Sink then has an input for each.
  With source 1 among them, give the others the slot timing Shared clock, and leave it as it is here.

  A SoapySDR radio transmits if it is full duplex and hears itself, as a Pluto does.

  For shared timing, choose it here and in the node, with an external clock or a GPSDO.
file_format: 1
