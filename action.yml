name: iglooverify
description: Prove that Go code performs only the I/O that its specification allows. Needs Go in PATH.
branding:
  icon: check-circle
  color: blue

inputs:
  packages:
    description: Package patterns, separated by spaces.
    default: ./...
  working-directory:
    description: The folder of the module to check.
    default: .
  baseline:
    description: A baseline file, relative to that folder. The step fails if less is proved, or more is trusted.
    default: ""
  sarif:
    description: A file, relative to that folder, to which the findings are also written as SARIF.
    default: ""
  tags:
    description: Build tags, separated by commas.
    default: ""
  solver:
    description: builtin, or z3 or cvc5 if an earlier step has installed it.
    default: builtin
  budget:
    description: Steps for each proof. 0 is the default.
    default: "0"

runs:
  using: composite
  steps:
    - name: iglooverify
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      # Inputs reach the script as variables, so that none is ever read as shell code.
      env:
        INPUT_PACKAGES: ${{ inputs.packages }}
        INPUT_BASELINE: ${{ inputs.baseline }}
        INPUT_SARIF: ${{ inputs.sarif }}
        INPUT_TAGS: ${{ inputs.tags }}
        INPUT_SOLVER: ${{ inputs.solver }}
        INPUT_BUDGET: ${{ inputs.budget }}
      run: |
        # The tool runs here, whatever the job builds for. The job's GOOS and GOARCH choose only the files to check.
        host=(env GOOS="$(go env GOHOSTOS)" GOARCH="$(go env GOHOSTARCH)" CGO_ENABLED=0 GOFLAGS=-buildvcs=false GOWORK=off GOTOOLCHAIN=auto)
        tool="$RUNNER_TEMP/iglooverify$("${host[@]}" go env GOEXE)"
        "${host[@]}" go build -C "$GITHUB_ACTION_PATH" -o "$tool" ./cmd/iglooverify
        read -r -d '' -a packages <<<"$INPUT_PACKAGES" || true
        args=(-baseline="$INPUT_BASELINE" -tags="$INPUT_TAGS" -solver="$INPUT_SOLVER" -budget="$INPUT_BUDGET" "${packages[@]}")
        if [ -n "$INPUT_SARIF" ]; then
          "$tool" -format=sarif "${args[@]}" >"$INPUT_SARIF" || true # the next run has the same status
        fi
        "$tool" -format=github "${args[@]}"
