package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// kindsOfGoroutine returns a program that starts any number of goroutines of each kind.
// Each kind has an operation and a state variable of its own, so each is disturbed by all the others.
func kindsOfGoroutine(kinds int) string {
	var ops, clauses, funcs, starts strings.Builder
	for i := range kinds {
		fmt.Fprintf(&ops, "op Get%d() (v int)\nop Put%[1]d(v int)\n", i)
		fmt.Fprintf(&clauses, "\tvar got%d set[int]\n\ton Get%[1]d() (v) { got%[1]d += {v} }\n\ton Put%[1]d(v) if v in got%[1]d && v > %[1]d\n", i)
		fmt.Fprintf(&funcs, `
//igloo:performs Get%d() (v)
func get%[1]d() (v int) { return 0 }

//igloo:performs Put%[1]d(v)
func put%[1]d(v int) {}

func work%[1]d() {
	for {
		if v := get%[1]d(); v > %[1]d {
			put%[1]d(v)
		}
	}
}
`, i)
		fmt.Fprintf(&starts, "\t\tgo work%d()\n", i)
	}
	return fmt.Sprintf("package p\n\n/*igloo\n%s\ncomponent Relays() {\n%s}\n*/\n%s\n//igloo:implements Relays()\nfunc Run(n int) {\n\tfor range n {\n%s\t}\n}\n",
		&ops, &clauses, &funcs, &starts)
}

func (b *bench) goroutines() {
	b.compare(comparison{
		work: "20 kinds of goroutine in one component", beside: "10", goal: "5",
		ours: b.proving(kindsOfGoroutine(20)), theirs: b.proving(kindsOfGoroutine(10)),
	})
}

// concurrent measures a proof of the election after an edit to its concurrent node. The election's cold rows include it too.
func (b *bench) concurrent() {
	const work, pattern, name = "the concurrent election", "./examples/election", "examples/election/concurrent.go"
	dir, _ := b.examples()
	src, err := os.ReadFile(filepath.Join(dir, name))
	b.check(err)
	edited := func(args ...string) func() sample {
		return func() sample {
			b.write(dir, name, fmt.Sprintf("%s\nconst _ = %d\n", src, b.unique()))
			return b.run(dir, nil, append(args, pattern)...)
		}
	}
	b.compare(comparison{work: work + ", after an edit", beside: vet, goal: "1.5", ours: edited(b.tool), theirs: edited("go", "vet")})
}
