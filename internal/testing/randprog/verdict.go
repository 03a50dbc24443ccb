package randprog

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

// A Checker gives its verdict on a program's files, by name. It is safe for concurrent use.
type Checker func(files map[string]string) Verdict

// A Verdict is what the checker said of one program.
type Verdict struct {
	Findings []finding.Finding
	Inferred bool   // the proofs use an inferred invariant
	CutShort bool   // it was refused, and more effort might have changed that
	Failure  string // why there is no proper verdict: a crash, a hang, or an annotation found malformed
}

// Accepted reports whether the program was proved.
func (v Verdict) Accepted() bool { return len(v.Findings) == 0 && v.Failure == "" }

// InProcess returns the checker. An effort other than 0 limits the prover's steps for each program.
func InProcess(effort int) Checker {
	return func(files map[string]string) Verdict {
		if effort == 0 {
			return check(files, casetest.Options{})
		}
		solver := &ration{effort: effort}
		v := check(files, casetest.Options{Solver: solver})
		v.CutShort = solver.short && !v.Accepted()
		return v
	}
}

func check(files map[string]string, options casetest.Options) Verdict {
	run, err := casetest.RunMainModule(files, options)
	if err != nil {
		return Verdict{Failure: err.Error()}
	}
	proofs, inferred := 0, false
	for _, pkg := range run.Packages {
		for _, proof := range pkg.Report.Proofs {
			proofs++
			inferred = inferred || len(proof.Inferred) > 0
		}
	}
	v := verdictOf(run.Findings(), proofs)
	v.Inferred = inferred
	return v
}

func verdictOf(findings []finding.Finding, proofs int) Verdict {
	v := Verdict{Findings: findings}
	for _, f := range findings {
		if f.Code == finding.Internal || f.Code.Malformed() {
			v.Failure = fmt.Sprintf("%s: %s", f.Code, f.Message)
		}
	}
	if v.Accepted() && proofs == 0 {
		v.Failure = "there is neither a finding nor a proof"
	}
	return v
}

var particulars = regexp.MustCompile(`0x[0-9a-f]+|\b[a-z]*\d+\b`)

// Kind sums up a verdict, so that those with one cause are likely to have one kind.
func (v Verdict) Kind() string {
	var text string
	switch {
	case v.Failure != "":
		text, _, _ = strings.Cut(v.Failure, "\n")
	case len(v.Findings) == 0:
		return "accepted"
	case v.CutShort:
		return "cut short"
	case v.Findings[0].Code == finding.Unsupported:
		text = string(finding.Unsupported) + ": " + v.Findings[0].Message
	default:
		return string(v.Findings[0].Code)
	}
	text = particulars.ReplaceAllString(text, "_")
	return text[:min(len(text), 120)]
}
