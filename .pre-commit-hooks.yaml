- id: ror-eval
  name: ror-eval
  description: Validate investment scenarios and run their checks.
  entry: ror-eval --affected
  language: python
  files: (^|/)scenarios/
  require_serial: true
  always_run: true  # Or a commit that only removes a data file would skip the hook.
