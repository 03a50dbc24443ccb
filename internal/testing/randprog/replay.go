package randprog

import (
	"slices"
	"strconv"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/testing/randprog/gen"
	"github.com/iglooverify/iglooverify/internal/testing/randprog/runner"
	"github.com/iglooverify/iglooverify/internal/testing/randprog/runner/env"
)

// script returns the run that a finding gives as a violation of the entry's specification, if it gives one.
// The monitor sees no contract, no invariant and no panic that is recovered, so it cannot confirm those.
// A script cannot tell a spy handle what to answer, nor main what to wire up.
func (c *Case) script(f finding.Finding) *env.Script {
	visible := f.Code == finding.NotAllowed || f.Code == finding.MayPanic && !strings.Contains(c.Code, "recover()")
	if f.Witness == nil || f.Witness.Conditional || !strings.HasSuffix(f.Func, "Run") || !visible || c.Family == gen.Boundary || c.Family == gen.Layered {
		return nil
	}
	s := &env.Script{Params: c.Params()}
	for _, arg := range f.Witness.Args {
		s.Settings = append(s.Settings, env.Setting{Path: arg.Name, Value: arg.Value})
	}
	for _, step := range f.Witness.Steps {
		answer := env.Answer{Failed: step.Failed, Happened: step.Happened || !step.Failed}
		if len(step.Inputs) > 0 {
			answer.Input, _ = strconv.Atoi(step.Inputs[0])
		}
		if !step.Ghost {
			s.Answers = append(s.Answers, answer)
		}
	}
	s.Answers = append(s.Answers, env.Answer{Happened: true})
	return s
}

// A Replay is a violation that the checker reported, tried on the compiled program.
type Replay struct {
	*Case
	Finding finding.Finding
	Real    bool // the monitor was broken
}

// HasPicks reports whether the run rests on more than arguments and inputs: answers of libraries, orders and turns.
func (r Replay) HasPicks() bool { return len(r.Finding.Witness.Picks) > 0 }

// ReplayAll runs each checked case with the arguments, inputs and picks of each violation that was reported of it.
func ReplayAll(cases []*Case) ([]Replay, error) {
	var replays []Replay
	var jobs []runner.Job
	for _, c := range cases {
		for _, f := range c.Verdict.Findings {
			if script := c.script(f); script != nil {
				replays = append(replays, Replay{Case: c, Finding: f})
				code, results := c.followPicks(f.Witness.Picks)
				script.Picks = results
				jobs = append(jobs, runner.Job{Code: code, Seed: uint64(c.Seed), Script: script})
			}
		}
	}
	next := 0
	for batch := range slices.Chunk(jobs, batchSize) {
		all, err := runner.Run(batch)
		if err != nil {
			return nil, err
		}
		for _, runs := range all {
			r := &replays[next]
			next++
			for run := range slices.Chunk(runs, 1) {
				how, err := breach(r.Program, run)
				if err != nil {
					return nil, err
				}
				r.Real = how != ""
				if r.Real {
					break
				}
			}
		}
	}
	return replays, nil
}
