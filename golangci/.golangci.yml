# Copy this file beside your go.mod, or merge it into the one that you have.
version: "2"

linters:
  enable:
    - iglooverify
  settings:
    custom:
      iglooverify:
        type: module
        description: Proves that code performs only the I/O that its specification allows.
        settings:
          solver: builtin # or z3, or cvc5
          budget: 0 # steps for each proof; 0 is the default
  exclusions:
    generated: disable # generated code can break a protocol too

# By default golangci-lint drops all but one finding on a line, all but 3 alike, and all but 50 in all.
issues:
  uniq-by-line: false
  max-same-issues: 0
  max-issues-per-linter: 0
