// Bench measures iglooverify beside go vet, and prints the table of docs/benchmarks.md.
//
//	go run ./tools/bench [-pairs n] [name ...]
//
// Each figure is the median of pairs of runs made one after the other, so that a busy machine slows both sides.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
)

var pairs = flag.Int("pairs", 5, "pairs of runs for each row")

type benchmark struct {
	name string
	run  func(*bench)
}

var benchmarks = []benchmark{
	{"election", (*bench).election},
	{"http", (*bench).http},
	{"edit", (*bench).edit},
	{"handler", (*bench).handler},
	{"unannotated", (*bench).unannotated},
	{"branches", (*bench).branches},
	{"entries", (*bench).entries},
	{"shapes", (*bench).shapes},
	{"leaf", (*bench).leaf},
	{"helper", (*bench).helper},
	{"growth", (*bench).growth},
	{"unread", (*bench).unread},
	{"summarised", (*bench).summarised},
	{"goroutines", (*bench).goroutines},
	{"concurrent", (*bench).concurrent},
	{"models", (*bench).models},
	{"spin", (*bench).spin},
	// Last, since it runs in this process, whose peak memory Linux counts as that of each later child.
	{"prover", (*bench).prover},
}

func main() {
	log.SetFlags(0)
	flag.Parse()
	if err := run(flag.Args()); err != nil {
		log.Fatal("bench: ", err)
	}
}

func run(names []string) error {
	for _, name := range names {
		if !slices.ContainsFunc(benchmarks, func(b benchmark) bool { return b.name == name }) {
			return fmt.Errorf("no benchmark is named %q: docs/benchmarks.md lists them", name)
		}
	}
	if *pairs < 1 {
		return fmt.Errorf("-pairs must be at least 1")
	}
	dir, err := os.MkdirTemp("", "iglooverify-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	b := &bench{dir: dir, tool: filepath.Join(dir, "iglooverify")}
	b.build()
	fmt.Println("| work | time | beside | its time | ratio | memory | its memory | goal |")
	fmt.Println("| --- | --- | --- | --- | --- | --- | --- | --- |")
	for _, benchmark := range benchmarks {
		if b.err == nil && (len(names) == 0 || slices.Contains(names, benchmark.name)) {
			benchmark.run(b)
		}
	}
	return b.err
}
