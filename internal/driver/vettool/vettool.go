// Package vettool speaks go vet's protocol, in such a way that go vet's cache cannot hide a finding.
package vettool

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis/unitchecker"

	"github.com/iglooverify/iglooverify/analyzer"
	"github.com/iglooverify/iglooverify/internal/driver/check"
)

// Invoked reports whether the arguments are those that go vet passes to its tool.
func Invoked(args []string) bool {
	if len(args) == 0 {
		return false
	}
	if last := args[len(args)-1]; strings.HasSuffix(last, "vet.cfg") {
		return true
	}
	return len(args) == 1 && (args[0] == "-flags" || args[0] == "-V=full")
}

// Main answers go vet. It returns only an error, or nil for the version.
func Main(args []string) error {
	if args[0] == "-V=full" {
		identity, err := check.Identity()
		if err == nil {
			fmt.Printf("iglooverify version devel buildID=%s\n", identity) // go vet's cache key
		}
		return err
	}
	// With -fix a full run would rewrite the dependency. That flag is part of go vet's key, so nothing is hidden.
	if config := args[len(args)-1]; config != "-flags" && !slices.Contains(args, "-fix") {
		if err := demandFindings(config); err != nil {
			return err
		}
	}
	analyzer.Analyzer.Flags.VisitAll(func(f *flag.Flag) { flag.Var(f.Value, f.Name, f.Usage) })
	unitchecker.Main(analyzer.Analyzer)
	return nil
}

// demandFindings turns a run for a dependency's facts into a full one. The go command caches both under
// one key, so a package first seen as a dependency would pass ever after.
func demandFindings(name string) error {
	data, err := os.ReadFile(name)
	if err != nil {
		return err
	}
	var config map[string]json.RawMessage
	if err := json.Unmarshal(data, &config); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	if string(config["VetxOnly"]) != "true" {
		return nil
	}
	delete(config, "VetxOnly")
	data, err = json.Marshal(config)
	if err != nil {
		return err
	}
	return os.WriteFile(name, data, 0o666)
}
