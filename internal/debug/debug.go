// Package debug prints what the stages of a check have worked out, for the -debug flag.
//
// Packages and roots are checked in parallel, so each dump is collected first and then written in one piece.
package debug

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
)

// A Stage names one kind of dump.
type Stage string

// The stages that can be dumped.
const (
	Spec        Stage = "spec"
	SSA         Stage = "ssa"
	Effects     Stage = "effects"
	Plan        Stage = "plan"
	Obligations Stage = "obligations"
	SMT         Stage = "smt"
)

// Stages lists them in the order in which they run.
var Stages = []Stage{Spec, SSA, Effects, Plan, Obligations, SMT}

// Parse reads the value of -debug: the names of some stages, with commas between them.
func Parse(list string) (stages []Stage, err error) {
	for _, name := range strings.FieldsFunc(list, func(r rune) bool { return r == ',' || r == ' ' }) {
		if !slices.Contains(Stages, Stage(name)) {
			return nil, fmt.Errorf("unknown stage %q: the stages are %s", name, Names())
		}
		stages = append(stages, Stage(name))
	}
	return stages, nil
}

// Names lists all stages as -debug takes them.
func Names() string {
	names := make([]string, len(Stages))
	for i, stage := range Stages {
		names[i] = string(stage)
	}
	return strings.Join(names, ",")
}

// A Printer writes the dumps of some stages. A nil Printer writes none. It is safe for concurrent use.
type Printer struct {
	stages []Stage
	mu     sync.Mutex
	out    io.Writer
}

// NewPrinter returns a printer of the given stages, which is nil if there are none.
func NewPrinter(out io.Writer, stages ...Stage) *Printer {
	if len(stages) == 0 {
		return nil
	}
	return &Printer{stages: stages, out: out}
}

// Wants reports whether a stage is printed.
func (p *Printer) Wants(stage Stage) bool { return p != nil && slices.Contains(p.stages, stage) }

// Dump writes a heading and then what write writes, if the stage is printed. The subject is a package or a function.
func (p *Printer) Dump(stage Stage, subject string, write func(io.Writer)) {
	if !p.Wants(stage) {
		return
	}
	var text bytes.Buffer
	if stage == SMT {
		text.WriteString("; ") // as a comment, so that a solver can read the whole output
	}
	fmt.Fprintf(&text, "== %s of %s\n", stage, subject)
	write(&text)
	p.mu.Lock()
	defer p.mu.Unlock()
	_, _ = p.out.Write(text.Bytes()) // a lost dump must not change the verdict
}
