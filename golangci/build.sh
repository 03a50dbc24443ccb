#!/usr/bin/env bash
# Builds golangci-lint with the plugin of this clone, as "golangci-lint custom" does, but with only Go and
# a module proxy. Usage: golangci/build.sh OUTPUT [FLAGS OF GO BUILD]
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
output=${1:?usage: golangci/build.sh OUTPUT}
[[ $output = /* ]] || output=$PWD/$output
version=$(sed -n 's/^version: *//p' "$here/.custom-gcl.yml")

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
export GOWORK=off

cat >main.go <<GO
package main

import (
	"fmt"
	"os"
	"runtime"

	"github.com/golangci/golangci-lint/v2/pkg/commands"
	"github.com/golangci/golangci-lint/v2/pkg/exitcodes"

	_ "github.com/iglooverify/iglooverify/golangci"
)

func main() {
	if err := commands.Execute(commands.BuildInfo{Version: "${version#v}", GoVersion: runtime.Version()}); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(exitcodes.Failure)
	}
}
GO
go mod init custom-gcl 2>/dev/null
go mod edit -require "github.com/golangci/golangci-lint/v2@$version" \
	-require github.com/iglooverify/iglooverify@v0.0.0 \
	-replace "github.com/iglooverify/iglooverify=$(dirname "$here")"
go build -mod=mod -buildvcs=false -ldflags='-s -w' "${@:2}" -o "$output" .
