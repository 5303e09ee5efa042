id: marc_device_source
label: Device Source
category: '[MARC]/Radio'
flags: [python, throttle]
parameters:
- id: device
  label: Device
  dtype: raw
  default: radio
  hide: part
outputs:
- label: out
  dtype: complex
  multiplicity: ${ len(device.channels) or 1 }
templates:
  make: ${device}.source
documentation: |
  A Device's receiver: a USRP Source or a Soapy Source, already set and checked, with an output for
  each of its channels. Several nodes may take one output.

  With SoapySDR the signal may come out beside the centre. Give the Radio Destination the Device's offset,
  as in radio.offset.
file_format: 1
