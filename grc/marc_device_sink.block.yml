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
outputs:
- domain: message
  id: async_msgs
  optional: true
asserts:
- ${ device.sink is not None }
templates:
  make: ${device}.sink
documentation: |
  A Device's transmitter: GNU Radio's own USRP Sink, already set and checked. The Device needs a
  transmit gain. Connect async_msgs back to the node, which counts late bursts.
file_format: 1
