- id: rfexposure
  name: RF exposure
  description: Fail when transmit power breaks a rule, or differs from what was approved.
  entry: rfexposure check
  language: python
  pass_filenames: false
  always_run: true
