// Package draft writes a first specification for a function: one that allows the I/O that it does, and no other.
//
// It has no analysis of its own. It puts a guess into an overlay, runs the check, and changes the guess by what the
// findings say, until there is none. So nothing here is trusted, and a draft that it calls proved has been proved.
package draft

import (
	"context"
	"fmt"
	"slices"

	"github.com/iglooverify/iglooverify/internal/driver/load"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
)

// maxRounds bounds the checks of one draft.
const maxRounds = 16

// A Check checks some packages, and lists the operations of each proof.
type Check func(load.Config) *outcome.Run

// A Draft is a specification for one function, with the outcome of its check.
type Draft struct {
	Files    []File            // those that it changes
	Findings []finding.Finding // that it adds to the package's; their places are in the new text

	guess guess
	proof finding.Proof
	run   *outcome.Run
}

// Make drafts a specification for the function of some name. If the packages cannot be checked as they are, it returns that run.
func Make(ctx context.Context, config load.Config, name string, check Check) (*Draft, *outcome.Run, error) {
	before := check(config)
	if before.ExitStatus() == outcome.ExitUnchecked {
		return nil, before, nil
	}
	target, err := findTarget(ctx, config, name)
	if err != nil {
		return nil, nil, err
	}
	var best *Draft
	next := firstGuess(target, before.World)
	for range maxRounds {
		d, err := try(next, config, check, before.Findings())
		if err != nil {
			return nil, nil, err
		}
		if d.isCandidate() && (best == nil || len(d.Findings) <= len(best.Findings)) {
			best = d
		}
		next = d.guess.clone()
		changed := next.improve(d)
		if !changed {
			break
		}
	}
	if best == nil {
		return nil, nil, fmt.Errorf("-func=%s: no draft of it could be checked; start with //igloo:entry above it, and read the findings", name)
	}
	return best, nil, nil
}

// isCandidate reports whether a draft could be given to the user.
func (d *Draft) isCandidate() bool {
	return !d.guess.probing && d.run.ExitStatus() != outcome.ExitUnchecked
}

// try checks the packages with a guess written into them.
func try(g guess, config load.Config, check Check, earlier []finding.Finding) (*Draft, error) {
	files, err := apply(g.insertions())
	if err != nil {
		return nil, err
	}
	overlay, remove, err := writeOverlay(files)
	if err != nil {
		return nil, err
	}
	defer remove()
	config.Overlay = overlay
	d := &Draft{Files: files, guess: g, run: check(config)}
	d.Findings = slices.DeleteFunc(d.run.Findings(), func(f finding.Finding) bool {
		return slices.ContainsFunc(earlier, func(old finding.Finding) bool {
			return f.Code == old.Code && f.Func == old.Func && f.Message == old.Message
		})
	})
	for _, pkg := range d.run.Packages {
		for _, proof := range pkg.Report.Proofs {
			if slices.Contains(proof.Components, g.target.pkg+"."+g.component) {
				d.proof = proof
			}
		}
	}
	return d, nil
}

// IsProved reports whether the function keeps the draft.
func (d *Draft) IsProved() bool { return d.proof.Proved && len(d.Findings) == 0 }
