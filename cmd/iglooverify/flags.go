package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/debug"
	"github.com/iglooverify/iglooverify/internal/driver/check"
	"github.com/iglooverify/iglooverify/internal/driver/load"
	"github.com/iglooverify/iglooverify/internal/report/htmlreport"
	"github.com/iglooverify/iglooverify/internal/report/output"
	"github.com/iglooverify/iglooverify/internal/system/model"
)

// The commands that load packages.
const (
	checkCommand  = ""
	reportCommand = "report"
	modelCommand  = "model"
	specCommand   = "spec"
	draftCommand  = "draft"
)

// options holds the flags and the patterns of one command.
type options struct {
	check.Settings
	load.Config
	format                 string
	html, write            bool
	verbose                bool
	baseline               string
	updateBaseline         bool
	states, memory         int
	solverGiven            bool
	only                   string // the value of -func
	stages                 []debug.Stage
	cpuProfile, memProfile string
}

func (o *options) flags(command string) *flag.FlagSet {
	flags := flag.NewFlagSet(command, flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.StringVar(&o.Dir, "C", "", "change to `dir` first, as the go command does")
	flags.StringVar(&o.Tags, "tags", "", "a comma-separated `list` of build tags, as for go build")
	if command == draftCommand {
		o.Settings.Register(flags)
		flags.StringVar(&o.only, "func", "", "")
		flags.BoolVar(&o.write, "w", false, "")
		o.format, o.states, o.memory = "text", model.DefaultStates, model.DefaultMemory
		return flags
	}
	flags.StringVar(&o.Overlay, "overlay", "", "a JSON `file` that replaces source files, as for go build")
	flags.Func("debug", "print these `stages` to standard error: "+debug.Names(), func(list string) error {
		stages, err := debug.Parse(list)
		o.stages = append(o.stages, stages...)
		return err
	})
	flags.StringVar(&o.cpuProfile, "cpuprofile", "", "write a CPU profile to this `file`, for go tool pprof")
	flags.StringVar(&o.memProfile, "memprofile", "", "write a profile of allocations to this `file`")
	if command == specCommand {
		o.Solver, o.format = check.Builtin, "text"
		return flags
	}
	o.Settings.Register(flags)
	flags.StringVar(&o.only, "func", "", "check only the function of this `name`: Run, or Type.Method")
	flags.IntVar(&o.states, "states", model.DefaultStates, "give up the exploration of a model after this `number` of states")
	flags.IntVar(&o.memory, "memory", model.DefaultMemory, "give up the check of a function, or the exploration of a model, when it needs this many `megabytes`")
	flags.StringVar(&o.format, "format", "text", "the output's `form`: text, json, sarif or github")
	flags.BoolVar(&o.html, "html", false, "with report: print one self-contained web page")
	flags.BoolVar(&o.verbose, "v", false, "list each proof, with its inferred invariants as lines to paste")
	flags.StringVar(&o.baseline, "baseline", "", "fail if less is proved, or more is trusted, than this `file` records")
	flags.BoolVar(&o.updateBaseline, "update-baseline", false, "write the -baseline file instead of comparing with it")
	return flags
}

func parseOptions(command string, args []string) (*options, error) {
	o := new(options)
	flags := o.flags(command)
	// Flags may follow patterns, since no pattern starts with a dash.
	for len(args) > 0 {
		if err := flags.Parse(args); errors.Is(err, flag.ErrHelp) {
			return nil, err
		} else if err != nil {
			return nil, fmt.Errorf(`%w; run "iglooverify help" for usage`, err)
		}
		args = flags.Args()
		if len(args) > 0 {
			o.Patterns, args = append(o.Patterns, args[0]), args[1:]
		}
	}
	flags.Visit(func(f *flag.Flag) { o.solverGiven = o.solverGiven || f.Name == "solver" })
	switch {
	case command != specCommand && (o.states < 1 || o.states > model.MaxStates || o.memory < 1 || o.memory > model.MaxMemory):
		return nil, fmt.Errorf("-states takes a number from 1 to %d, and -memory one from 1 to %d", model.MaxStates, model.MaxMemory)
	case output.Formats[o.format] == nil:
		return nil, fmt.Errorf("unknown format %q: use text, json, sarif or github", o.format)
	case o.html && (command != reportCommand || o.format != "text" || slices.ContainsFunc(o.Patterns, isPage)):
		return nil, errors.New("-html goes with report, takes no file name and no -format: iglooverify report -html ./... > report.html")
	case command == draftCommand && o.only == "":
		return nil, errors.New("draft needs the function: iglooverify draft -func=Server.Handle ./server")
	case o.updateBaseline && o.baseline == "":
		return nil, errors.New("-update-baseline needs -baseline FILE")
	case o.only != "" && o.baseline != "":
		return nil, errors.New("-func cannot go with -baseline: a baseline is about the whole program")
	case o.only != "" && command == modelCommand:
		return nil, errors.New("-func cannot go with model, which checks no function")
	case slices.ContainsFunc(o.Patterns, func(pattern string) bool { return pattern == "" || strings.HasPrefix(pattern, "-") }):
		return nil, errors.New("a package pattern is empty or starts with a dash")
	case len(o.Patterns) == 0:
		o.Patterns = []string{"."}
	}
	return o, nil
}

func isPage(pattern string) bool { return strings.HasSuffix(pattern, ".html") }

// printer returns the format in which the command prints its outcome.
func (o *options) printer(command string) output.Format {
	switch {
	case command == specCommand:
		return output.Specifications
	case command == modelCommand && o.format == "text":
		return output.Models
	case o.html:
		return htmlreport.Write
	case command == reportCommand && o.format == "text":
		return output.Report
	}
	return output.Formats[o.format]
}
