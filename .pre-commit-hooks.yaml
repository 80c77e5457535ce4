- id: ror-eval
  name: ror-eval
  description: Validate investment scenarios and run their checks.
  entry: ror-eval
  language: python
  files: (^|/)scenarios/.*\.ya?ml$
  require_serial: true
