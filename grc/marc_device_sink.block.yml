id: marc_device_sink
label: Device Sink
category: '[MARC]/Radio'
flags: [python, throttle]
parameters:
- id: device
  label: Device
  dtype: raw
  default: radio
  hide: part
inputs:
- label: in
  dtype: complex
  multiplicity: ${ len(device.tx_channels) or 1 }
outputs:
- domain: message
  id: async_msgs
  optional: true
asserts:
- ${ device.sink is not None }
templates:
  make: ${device}.sink
documentation: |
  A Device's transmitter, already set and checked, with an input for each of its senders. The Device
  needs a transmit gain. Connect async_msgs back to the nodes, which count late bursts.
file_format: 1
