# Copy this file to .github/workflows/iglooverify.yml, and make the baseline once with
#   iglooverify -baseline igloo.baseline -update-baseline ./...
name: iglooverify

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read
  # These two are only for the last step.
  actions: read
  security-events: write

jobs:
  prove:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-go@v6
        with:
          go-version-file: go.mod
      - uses: iglooverify/iglooverify@main # pin a commit, as for any gate
        with:
          baseline: igloo.baseline
          sarif: iglooverify.sarif
      - uses: github/codeql-action/upload-sarif@v4
        if: ${{ !cancelled() && hashFiles('iglooverify.sarif') != '' }}
        with:
          sarif_file: iglooverify.sarif
