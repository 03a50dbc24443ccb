# Copy this file beside your go.mod. "golangci-lint custom" then builds ./custom-gcl, with iglooverify in it.
version: v2.15.0
plugins:
  - module: github.com/iglooverify/iglooverify
    import: github.com/iglooverify/iglooverify/golangci
    path: ../iglooverify # your clone; or put "version:" and a tag or commit in its place
