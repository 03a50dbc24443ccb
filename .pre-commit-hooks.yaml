- id: iglooverify
  name: iglooverify
  description: Prove that Go code performs only the I/O that its specification allows.
  language: golang
  # A changed specification can break any package above it, and a deleted file can too. So the hook
  # always takes the whole module, and the cache keeps the work to what has changed.
  entry: iglooverify ./...
  pass_filenames: false
  always_run: true
  require_serial: true
