// Package vettool speaks go vet's protocol, in such a way that go vet's cache cannot hide a finding.
//
// The go command asks the tool for its version and its flags, and then runs it once for each package, with a file
// that describes it. unitchecker does most of that. This package adds a version that covers the solvers too,
// and makes every run a full one (see demandFindings).
package vettool

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/analysis/unitchecker"

	"github.com/iglooverify/iglooverify/analyzer"
	"github.com/iglooverify/iglooverify/internal/debug"
	"github.com/iglooverify/iglooverify/internal/driver/check"
)

// Invoked reports whether the arguments are those that go vet passes to its tool.
func Invoked(args []string) bool {
	return IsQuestion(args) || len(args) > 0 && strings.HasSuffix(args[len(args)-1], "vet.cfg")
}

// IsQuestion reports whether go vet only asks for the tool's flags or its version.
func IsQuestion(args []string) bool {
	return len(args) == 1 && (args[0] == "-flags" || args[0] == "-V=full")
}

// Main answers go vet. It returns after printing the version, or with an error. Otherwise it exits by itself.
func Main(args []string) error {
	if args[0] == "-V=full" {
		identity, err := check.Identity()
		if err == nil {
			fmt.Printf("iglooverify version devel buildID=%s\n", identity) // go vet's cache key
		}
		return err
	}
	dependency := false
	if name := args[len(args)-1]; name != "-flags" {
		config, err := readConfig(name)
		if err != nil {
			return err
		}
		dependency = string(config["VetxOnly"]) == "true"
		// With -fix a full run would rewrite the dependency. That flag is part of go vet's key, so nothing is hidden.
		if dependency && !slices.Contains(args, "-fix") {
			if err := demandFindings(name, config); err != nil {
				return err
			}
		}
	}
	unitchecker.Main(newAnalyzer(dependency))
	return nil
}

// newAnalyzer returns the analyzer with go vet's flags: -solver, -budget and -iglooverify.debug.
// The last needs its prefix, because unitchecker does not tell go vet of a flag called debug.
func newAnalyzer(dependency bool) *analysis.Analyzer {
	var settings check.Settings
	var stages string
	a := analyzer.New(analyzer.Config{})
	a.Flags = flag.FlagSet{}
	settings.Register(&a.Flags)
	settings.Register(flag.CommandLine)
	a.Flags.Func("debug", "print these `stages` to standard error: "+debug.Names(), func(list string) error {
		if !dependency {
			stages += "," + list
		}
		_, err := debug.Parse(list)
		return err
	})
	a.Run = func(pass *analysis.Pass) (any, error) { // by now the flags are parsed
		return analyzer.New(analyzer.Config{Solver: settings.Solver, Budget: settings.Budget, Debug: stages}).Run(pass)
	}
	return a
}

// A config is the file in which go vet describes one package. Unknown fields are kept.
type config map[string]json.RawMessage

func readConfig(name string) (c config, err error) {
	data, err := os.ReadFile(name)
	if err != nil {
		return nil, err
	}
	if err := json.Unmarshal(data, &c); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return c, nil
}

// demandFindings turns a run for a dependency's facts into a full one. The go command caches both under
// one key, so a package first seen as a dependency would pass ever after.
func demandFindings(name string, c config) error {
	delete(c, "VetxOnly")
	data, err := json.Marshal(c)
	if err != nil {
		return err
	}
	return os.WriteFile(name, data, 0o666)
}
