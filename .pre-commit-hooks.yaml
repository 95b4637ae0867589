- id: tamis-check
  name: tamis check
  description: Validate data files against a pydantic model, which `args` names as MODULE:MODEL.
  entry: tamis check
  # The model and its imports are in the project's own environment, so tamis must be installed there.
  language: system
  files: \.(json|jsonl|ndjson)$
  require_serial: true
