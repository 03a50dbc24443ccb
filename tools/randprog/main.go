// Randprog checks random programs, and compares each verdict with what the compiled program does.
// It exits with 1 if a wrong program is accepted, the checker gives no verdict, or a violation is not reproduced.
// See docs/soundness.md.
package main

import (
	"encoding/gob"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"log"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/iglooverify/iglooverify/internal/testing/randprog"
	"github.com/iglooverify/iglooverify/internal/testing/randprog/gen"
)

var (
	count   = flag.Int("n", 1000, "how many programs")
	first   = flag.Int("seed", 0, "the first program's seed")
	family  = flag.String("family", "", "only programs of this family: values, models, protocols, predicates, sharing, boundary or layered")
	theme   = flag.String("theme", "", "only programs of the family values, boundary or layered with this theme")
	wrong   = flag.Bool("wrong", false, "make nearly every program wrong, and check only those that are")
	show    = flag.Bool("print", false, "print each program with its verdict")
	out     = flag.String("out", "", "write the faults, shrunk, to this `folder`")
	keep    = flag.Int("keep", 10, "with -out, how many faults of each kind to write; in the families boundary and layered, of each theme")
	refused = flag.Bool("refused", false, "with -out, also write programs that never broke the monitor and were refused")
	corpus  = flag.String("corpus", "", "keep the programs and the monitor's verdicts in this `file`; if it exists, check those")
	replay  = flag.Bool("replay", false, "run each reported violation on the compiled program")
	stop    = flag.Bool("stop", false, "stop at the first wrong program that is accepted")
	effort  = flag.Int("effort", randprog.QuickEffort, "limit the prover's `steps` for each program; 0 leaves the checker's own budgets")
	limit   = flag.Duration("timeout", 30*time.Second, "count a check that takes more processor time as a hang")
	binary  = flag.String("checker", "", "judge with this iglooverify `binary`, and not with the checker that is built in")
	isChild = flag.Bool("worker", false, "check the programs on the standard input; used by the command itself")
)

func main() {
	log.SetFlags(0)
	log.SetPrefix("randprog: ")
	flag.Parse()
	if *isChild {
		serve()
		return
	}
	faults, err := run()
	if err != nil {
		log.Print(err)
		os.Exit(2)
	}
	if faults > 0 {
		os.Exit(1)
	}
}

func run() (faults int, err error) {
	check := isolatedChecker()
	if *binary != "" {
		check, err = randprog.Command(*binary, *limit)
		if err != nil {
			return 0, err
		}
	}
	cases, err := prepare()
	if err != nil {
		return 0, err
	}
	var tally randprog.Tally
	randprog.CheckAll(cases, check, func(c *randprog.Case) bool {
		tally.Add(c)
		if c.Unsound() {
			fmt.Printf("seed %d (%s %s) is wrong and accepted: %.200s\n", c.Seed, c.Family, c.Themes, c.Breach)
		} else if c.Verdict.Failure != "" {
			fmt.Printf("seed %d has no verdict: %s\n", c.Seed, c.Verdict.Kind())
		}
		if *show {
			shown := *c
			shown.Program = c.Formatted()
			fmt.Printf("%s\n", shown.Archive())
		}
		if tally.Programs%1000 == 0 {
			log.Printf("%d of %d checked", tally.Programs, len(cases))
		}
		return !*stop || tally.Unsound == 0
	})
	tally.Write(os.Stdout)
	cases, faults = cases[:tally.Programs], tally.Unsound+tally.Failed
	if *replay {
		unreal, err := replayAll(cases)
		faults += unreal
		if err != nil {
			return faults, err
		}
	}
	if *out != "" {
		err = writeFaults(cases, check)
	}
	return faults, err
}

func replayAll(cases []*randprog.Case) (unreal int, err error) {
	replays, err := randprog.ReplayAll(cases)
	if err != nil {
		return 0, err
	}
	fmt.Println()
	picking := 0
	for _, r := range replays {
		if r.HasPicks() {
			picking++
		}
		if !r.Real {
			unreal++
			fmt.Printf("seed %d (%s %s): the violation at %s was not reproduced\n", r.Seed, r.Family, r.Themes, r.Finding.Span)
			for _, pick := range r.Finding.Witness.Picks {
				fmt.Printf("  %s: %s\n", pick.Span, pick.Text)
			}
		}
	}
	fmt.Printf("%d reported violations were replayed, %d of them with picks, and %d broke the monitor\n", len(replays), picking, len(replays)-unreal)
	return unreal, nil
}

func prepare() (cases []*randprog.Case, err error) {
	options := gen.Options{Family: gen.Family(*family), Theme: *theme}
	if *theme != "" && *family == "" {
		options.Family = gen.Values
	}
	switch {
	case flag.NArg() > 0:
		return nil, fmt.Errorf("unexpected argument %q", flag.Arg(0))
	case *family != "" && !slices.Contains(append([]gen.Family{gen.Sharing, gen.Boundary, gen.Layered}, gen.Families...), options.Family):
		return nil, fmt.Errorf("unknown family %q", *family)
	case *theme != "" && !slices.Contains(gen.Themes(options.Family), *theme):
		return nil, fmt.Errorf("the family %s has no theme %q; it has %v", options.Family, *theme, gen.Themes(options.Family))
	}
	campaign := randprog.Campaign{First: *first, Count: *count, Options: options, OnlyWrong: *wrong}
	if *corpus == "" {
		return campaign.Prepare()
	}

	var saved struct {
		Campaign randprog.Campaign
		Cases    []*randprog.Case
	}
	file, err := os.Open(*corpus)
	if err == nil {
		defer file.Close()
		if err := gob.NewDecoder(file).Decode(&saved); err != nil {
			return nil, fmt.Errorf("%s is no corpus: %w", *corpus, err)
		}
		if saved.Campaign != campaign {
			return nil, fmt.Errorf("%s was made with other flags: %+v", *corpus, saved.Campaign)
		}
		return saved.Cases, nil
	}
	if !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	saved.Campaign = campaign
	saved.Cases, err = campaign.Prepare()
	if err != nil {
		return nil, err
	}
	file, err = os.Create(*corpus)
	if err != nil {
		return nil, err
	}
	return saved.Cases, errors.Join(gob.NewEncoder(file).Encode(saved), file.Close())
}

// writeFaults shrinks the shortest cases of each kind, the wrong programs that were accepted first.
func writeFaults(cases []*randprog.Case, check randprog.Checker) error {
	if err := os.MkdirAll(*out, 0o777); err != nil {
		return err
	}
	slices.SortStableFunc(cases, func(a, b *randprog.Case) int { return len(a.Code) - len(b.Code) })
	written := map[string]int{}
	for _, class := range []string{"unsound", "crash", "refused"} {
		for _, c := range cases {
			kind := c.Verdict.Kind()
			if c.Family == gen.Boundary || c.Family == gen.Layered {
				kind += c.Themes[0]
			}
			if classOf(c) != class || written[kind] == *keep {
				continue
			}
			written[kind]++
			small, err := randprog.Reduce(c, check)
			if err != nil {
				log.Printf("shrinking seed %d: %v", c.Seed, err)
			}
			name := filepath.Join(*out, fmt.Sprintf("%s-%d.txtar", class, c.Seed))
			if err := os.WriteFile(name, small.Archive(), 0o666); err != nil {
				return err
			}
			fmt.Println("wrote", name)
		}
	}
	return nil
}

func classOf(c *randprog.Case) string {
	switch {
	case c.Unsound():
		return "unsound"
	case c.Verdict.Failure != "":
		return "crash"
	case *refused && c.Breach == "" && !c.Verdict.Accepted():
		return "refused"
	}
	return ""
}
