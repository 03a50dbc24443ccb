package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/iglooverify/iglooverify/internal/driver/draft"
	"github.com/iglooverify/iglooverify/internal/driver/load"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
	"github.com/iglooverify/iglooverify/internal/report/output"
)

// draft prints a first specification for the function of -func, and with -w writes it. It returns the exit status.
func (o *options) draft() (int, error) {
	interrupted := false
	d, failed, err := draft.Make(context.Background(), o.Config, o.only, func(config load.Config) *outcome.Run {
		round := *o
		round.Config, round.only = config, ""
		if !interrupted {
			if run := round.run(draftCommand); run != nil {
				return run
			}
		}
		interrupted = true
		return outcome.Failed(context.Canceled)
	})
	shown := o.outputOptions()
	switch {
	case interrupted:
		return exitInterrupted, nil
	case err != nil:
		return 0, err
	case failed != nil:
		return failed.ExitStatus(), output.Text(os.Stdout, failed, shown)
	}
	if err := errors.Join(d.PrintIO(os.Stdout, shown), d.PrintDiff(os.Stdout, shown)); err != nil {
		return 0, err
	}
	next := "-w writes it"
	if o.write {
		if err := d.Save(); err != nil {
			return 0, err
		}
		next = "it is written, so now tighten its guards"
	}
	if !d.IsProved() {
		shown.Findings(os.Stdout, outcome.ByCause(d.Findings), d.ReadFile)
		_, err = fmt.Println("the draft is not proved, and the lines of these findings count its own;", next)
		return outcome.ExitFindings, err
	}
	_, err = fmt.Println("the draft is proved;", next)
	return outcome.ExitProved, err
}
