package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
)

// models measures the examples' models after an edit to them, so that no outcome comes from the cache.
func (b *bench) models() {
	dir, _ := b.examples()
	edited := func(examples []string, args ...string) func() sample {
		sources := map[string][]byte{}
		for _, example := range examples {
			name := "examples/" + example + "/model.go"
			src, err := os.ReadFile(filepath.Join(dir, name))
			b.check(err)
			sources[name], args = src, append(args, "./examples/"+example)
		}
		return func() sample {
			for name, src := range sources {
				b.write(dir, name, fmt.Sprintf("%s\n/*igloo\nfunc edit() int = %d\n*/\n", src, b.unique()))
			}
			return b.run(dir, nil, args...)
		}
	}
	election, all := []string{"election"}, []string{"election", "auth", "replication"}
	one := comparison{
		work: "the election's models, after an edit to them", beside: vet, goal: "5",
		ours: edited(election, b.tool, "model"), theirs: edited(election, "go", "vet"),
	}
	three := comparison{
		work: "the models of all three case studies, after an edit to them", beside: vet, goal: "2 GB",
		ours: edited(all, b.tool, "model"), theirs: edited(all, "go", "vet"),
	}
	b.compare(one)
	b.compare(three)
}

// ringSize is that of the election which both checkers explore. Ids fall along the ring, which gives the most states.
const ringSize = 6

// ringInstance returns the explore of the election's Deployment.
func ringInstance() string {
	var ids, seats, next, addresses []string
	for id := 1; id <= ringSize; id++ {
		ids, seats = append(ids, fmt.Sprint(id)), append(seats, fmt.Sprintf("%d: %d", id, ringSize-id))
		next, addresses = append(next, fmt.Sprintf("%d: %d", id, after(id))), append(addresses, fmt.Sprintf(`%d: "%[1]d"`, id))
	}
	return fmt.Sprintf("explore({%s}, {%s}, {%s}, {%s})", strings.Join(ids, ", "), strings.Join(seats, ", "), strings.Join(next, ", "), strings.Join(addresses, ", "))
}

func after(id int) int { return (id+ringSize-2)%ringSize + 1 }

// ringInPromela returns the same instance in the form that suits Spin best: each set is one byte,
// each event is one d_step, and a step that would change nothing is not enabled.
func ringInPromela() string {
	var text strings.Builder
	text.WriteString("byte leaders;\n")
	for id := 1; id <= ringSize; id++ {
		fmt.Fprintf(&text, "byte ibuf%d, obuf%[1]d, sent%[1]d;\n", id)
	}
	text.WriteString("active proctype ring() {\nend: do\n")
	for id := 1; id <= ringSize; id++ {
		ibuf, obuf := fmt.Sprint("ibuf", id), fmt.Sprint("obuf", id)
		pass := func(m int, from, to string) {
			fmt.Fprintf(&text, ":: d_step { (%s & %d) && !(%s & %[2]d) -> %[3]s = %[3]s | %[2]d }\n", from, 1<<m, to)
		}
		fmt.Fprintf(&text, ":: d_step { !(%s & %d) -> %[1]s = %[1]s | %[2]d }\n", obuf, 1<<id)
		for m := 1; m <= ringSize; m++ {
			pass(m, obuf, fmt.Sprint("sent", after(id)))
			pass(m, fmt.Sprint("sent", id), ibuf)
			if m > id {
				pass(m, ibuf, obuf)
			}
		}
		fmt.Fprintf(&text, ":: d_step { (%s & %d) && !(leaders & %[2]d) -> assert(leaders == 0); leaders = leaders | %[2]d }\n", ibuf, 1<<id)
	}
	return text.String() + "od\n}\n"
}

var (
	lastInstance = regexp.MustCompile(`explore\(.*\n}\n\*/`)
	ourStates    = regexp.MustCompile(`explored all (\d+) states of Deployment`)
	spinStates   = regexp.MustCompile(`errors: 0\n(?s:.*?)(\d+) states, stored`)
)

// spin races Spin on the election's Deployment. Our side is always the whole command, with its proofs.
func (b *bench) spin() {
	for _, tool := range []string{"spin", "gcc"} {
		if _, err := exec.LookPath(tool); err != nil {
			fmt.Fprintln(os.Stderr, "bench: Spin's rows are left out:", err)
			return
		}
	}
	const name = "examples/election/model.go"
	dir, _ := b.examples()
	src, err := os.ReadFile(filepath.Join(dir, name))
	b.check(err)
	b.write(dir, name, lastInstance.ReplaceAllLiteralString(string(src), ringInstance()+"\n}\n*/"))
	scratch := b.emptyDir()
	b.write(scratch, "ring.pml", ringInPromela())

	ours := func() sample {
		b.serial++ // the limit is part of the cache's key
		return b.run(dir, nil, b.tool, "model", fmt.Sprint("-states=", 20_000_000+b.serial), "./examples/election")
	}
	search := func() sample { return b.run(scratch, nil, "./pan", "-n", "-w22") }
	whole := func() sample {
		generated := b.run(scratch, nil, "spin", "-a", "ring.pml")
		compiled := b.run(scratch, nil, "gcc", "-O2", "-DSAFETY", "-DNOREDUCE", "-DNOFAIR", "-o", "pan", "pan.c")
		s := search()
		s.time += generated.time + compiled.time
		return s
	}
	our, their := ourStates.FindStringSubmatch(ours().output), spinStates.FindStringSubmatch(whole().output)
	if our == nil || their == nil || our[1] != their[1] {
		b.check(fmt.Errorf("the counts of states differ: ours is %q, and Spin's %q", our, their))
		return
	}
	work := fmt.Sprintf("an election of %d nodes, with %s states", ringSize, our[1])
	b.compare(comparison{work: work, beside: "Spin's search alone", goal: "2", pairs: *pairs, ours: ours, theirs: search})
	b.compare(comparison{work: work, beside: "Spin, with compilation", goal: "1.0", pairs: *pairs, ours: ours, theirs: whole})
}
