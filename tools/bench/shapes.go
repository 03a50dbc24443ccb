package main

import (
	"fmt"

	"github.com/iglooverify/iglooverify/internal/testing/shapes"
)

// shapes sets each large function beside one of a tenth its size, and its faulty twin beside it.
func (b *bench) shapes() {
	for _, shape := range shapes.All {
		right, work := inProcessorTime(b.proving(shape.Source(shape.Size, false))), fmt.Sprint(shape.Size, " ", shape.Name)
		b.compare(comparison{work: work, beside: "a tenth", goal: "15, 10 s, 1 GB", ours: right, theirs: inProcessorTime(b.proving(shape.Source(shape.Size/10, false)))})
		b.compare(comparison{work: work + ", refused", beside: "proved", goal: "4, 10 s, 1 GB", ours: inProcessorTime(b.refusing(shape.Source(shape.Size, true))), theirs: right})
	}
}

// inProcessorTime measures work, which a second core would hide in the larger of two checks.
func inProcessorTime(measure func() sample) func() sample {
	return func() sample {
		s := measure()
		s.time = s.processor
		return s
	}
}

// refusing is proving, for a package that must have findings.
func (b *bench) refusing(src string) func() sample {
	dir := b.module(nil)
	return func() sample {
		b.write(dir, "run.go", src+b.newDeclaration())
		return b.runExpecting(1, dir, nil, b.tool, ".")
	}
}
