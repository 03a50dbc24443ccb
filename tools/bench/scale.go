package main

import (
	"fmt"
	"strings"

	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

const goMod = "module " + casetest.Module + "\n\ngo 1.26\n"

// module writes the files, with a go.mod and the tests' wire file.
func (b *bench) module(files map[string]string) string {
	dir := b.emptyDir()
	b.write(dir, "go.mod", goMod)
	for name, text := range casetest.WithWire(files) {
		b.write(dir, name, text)
	}
	return dir
}

// proving returns a run in which the package is proved afresh, with the library's summaries in the cache.
func (b *bench) proving(src string) func() sample {
	dir := b.module(nil)
	run := func(args ...string) sample {
		b.write(dir, "run.go", src+b.newDeclaration())
		return b.run(dir, nil, append([]string{b.tool, "."}, args...)...)
	}
	run("-v")
	if output := run("-v").output; strings.Contains(output, "(cached)") {
		b.check(fmt.Errorf("a proof that was to be timed came from the cache:\n%s", output))
	}
	return func() sample { return run() }
}

// newDeclaration returns a line that voids the cached proofs of a whole package, as a comment or a statement would not.
func (b *bench) newDeclaration() string { return fmt.Sprintf("\nconst _ = \"%d\"\n", b.unique()) }

func (b *bench) branches() {
	program := func(ifs int) string {
		src := "package p\n\n//igloo:implements Echo()\nfunc Run() {\n"
		for i := range ifs {
			src += fmt.Sprintf("\tif v := recv(); v > %d {\n\t\tsend(v)\n\t}\n", i)
		}
		return src + "}\n"
	}
	b.compare(comparison{
		work: "64 `if`s in a row, each with an operation", beside: "one", goal: "2",
		ours: b.proving(program(64)), theirs: b.proving(program(1)),
	})
}

func (b *bench) entries() {
	program := func(entries int) string {
		var src strings.Builder
		src.WriteString("package p\n")
		for i := range entries {
			fmt.Fprintf(&src, "\n//igloo:implements Echo()\nfunc Run%d() {\n\tif v := recv(); v > %d {\n\t\tsend(v)\n\t}\n}\n", i, i)
		}
		return src.String()
	}
	b.compare(comparison{
		work: "2,000 entries", beside: "200", goal: "12, also in memory",
		ours: b.proving(program(2000)), theirs: b.proving(program(200)),
	})
}

func (b *bench) leaf() {
	const packages = 200
	dir := b.module(map[string]string{"run.go": "package p\n\n//igloo:performs Send(v)\nfunc Put(v int) {}\n"})
	write := func(i int, value int64) {
		b.write(dir, fmt.Sprintf("p%d/run.go", i), fmt.Sprintf(
			"package q\n\nimport p %q\n\n//igloo:implements p.Only(x)\nfunc Run(x int) {\n\tif x != %d {\n\t\tp.Put(x)\n\t}\n}\n",
			casetest.Module, value))
	}
	for i := range packages {
		write(i, 0)
	}
	b.run(dir, nil, b.tool, "-v", "./...") // -v has its own cached reports, which hold the invariants
	b.compare(comparison{
		work: "200 annotated packages, one edited and only it checked again", beside: vet, goal: "only that package",
		ours: func() sample {
			write(0, b.unique())
			s := b.run(dir, nil, b.tool, "-v", "./...")
			if checked := strings.Count(s.output, " (checked)\n"); checked != 1 {
				b.check(fmt.Errorf("%d packages were checked after an edit to one", checked))
			}
			return s
		},
		theirs: func() sample {
			write(0, b.unique())
			return b.run(dir, nil, "go", "vet", "./...")
		},
	})
}
