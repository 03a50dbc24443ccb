package main

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"path/filepath"
	"syscall"

	"github.com/iglooverify/iglooverify/internal/debug"
	"github.com/iglooverify/iglooverify/internal/driver/cache"
	"github.com/iglooverify/iglooverify/internal/driver/check"
	"github.com/iglooverify/iglooverify/internal/driver/standalone"
	"github.com/iglooverify/iglooverify/internal/report/baseline"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
	"github.com/iglooverify/iglooverify/internal/report/output"
	"github.com/iglooverify/iglooverify/internal/system/model"
)

// exitInterrupted is the status that shells give a command that Ctrl-C ended.
const exitInterrupted = 130

// checkPackages is every command that loads packages. It returns the exit status, unless there is an error.
func checkPackages(command string, args []string) (int, error) {
	o, err := parseOptions(command, args)
	if err != nil {
		return 0, err
	}
	if o.Dir != "" {
		if err := os.Chdir(o.Dir); err != nil {
			return 0, err
		}
		o.Dir = ""
	}
	if command == draftCommand {
		return o.draft()
	}
	stopProfiles, err := startProfiles(o.cpuProfile, o.memProfile)
	if err != nil {
		return 0, err
	}
	run := o.run(command)
	profileErr := stopProfiles()
	if run == nil {
		return exitInterrupted, profileErr
	}
	if name, _ := filepath.Abs(o.baseline); o.updateBaseline {
		baseline.Update(name, run)
	} else if o.baseline != "" {
		baseline.Compare(name, run)
	}
	err = o.printer(command)(os.Stdout, run, o.outputOptions())
	return run.ExitStatus(), errors.Join(err, profileErr)
}

func (o *options) outputOptions() output.Options {
	return output.Options{Dir: o.root(), Colour: output.WantsColour(os.Stdout), Verbose: o.verbose, Errors: os.Stderr, Version: version()}
}

// run checks the packages, or returns nil if it is interrupted. Either way, it leaves no solver running.
func (o *options) run(command string) *outcome.Run {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	solver, err := check.OpenSolver(o.Solver)
	if err != nil {
		return outcome.Failed(err)
	}
	defer solver.Close()
	settings := standalone.Options{
		Solver: solver, Budget: o.Budget, Megabytes: o.memory, Cache: cache.Open(cache.Dir()), Only: o.only, Debug: debug.NewPrinter(os.Stderr, o.stages...),
	}
	settings.Brief = command == checkCommand && !o.verbose && o.format != "json" // nothing else shows inferred invariants
	// A baseline guards code and models alike, whatever the command.
	settings.NoProofs = command == specCommand || command == modelCommand && o.baseline == ""
	if command == modelCommand || command == reportCommand && o.only == "" || o.baseline != "" {
		solvers, stop := model.Installed()
		defer stop()
		if o.solverGiven {
			solvers = []model.Solver{{Solver: solver.Solver, Name: o.Solver, Identity: solver.Identity}}
		}
		settings.Models = &model.Options{Solvers: solvers, Budget: o.Budget, States: o.states, Memory: o.memory}
	}
	if output.IsTerminal(os.Stderr) && settings.Debug == nil {
		progress := output.StartProgress(os.Stderr, nil)
		defer progress.Stop()
		settings.Progress = progress.Update
		if settings.Models != nil {
			settings.Models.Progress = progress.Say
		}
	}
	done := make(chan *outcome.Run, 1)
	go func() { done <- standalone.Run(ctx, o.Config, settings) }()
	select {
	case run := <-done:
		if ctx.Err() == nil {
			return run
		}
	case <-ctx.Done():
	}
	return nil
}

// root returns the directory that file names are relative to. GitHub wants that of the checkout.
func (o *options) root() string {
	dir, _ := os.Getwd()
	if workspace := os.Getenv("GITHUB_WORKSPACE"); workspace != "" && (o.format == "github" || o.format == "sarif") {
		if relative, err := filepath.Rel(workspace, dir); err == nil && filepath.IsLocal(relative) {
			return workspace
		}
	}
	return dir
}
