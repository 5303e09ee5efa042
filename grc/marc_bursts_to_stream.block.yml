id: marc_bursts_to_stream
label: Bursts to Stream
category: '[MARC]/Radio'
flags: [python]
parameters:
- id: sample_rate
  label: Sample rate (S/s)
  dtype: real
  default: samp_rate
  hide: part
inputs:
- label: in
  dtype: complex
outputs:
- label: out
  dtype: complex
asserts:
- ${ sample_rate > 0 }
templates:
  imports: from gnuradio import marc
  make: marc.BurstsToStream(sample_rate=${sample_rate})
  callbacks:
  - marc.needs_restart(self.${id}, "Sample rate", ${sample_rate})
documentation: |
  A radio node's timed bursts as a stream of every sample, with zeros between them. Put it between a
  Radio Source or a Radio Relay and any stock channel model or adder.

  The stream starts with the first sample of the node's antenna, and goes on while the node is silent.
file_format: 1
