// Mutate changes the checked code of examples in small ways, one at a time, and counts the changes that are refused.
//
//	go run ./tools/mutate [-v] [-findings] [-match regexp] [-sample n] [-budget steps] folder...
//
// It fails unless the mutants that are still proved are exactly those that the example's testdata/survivors.txt explains.
// With -match or -sample it checks only a part of the others, and fails if one of those is proved.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

var (
	verbose = flag.Bool("v", false, "print each mutant's verdict as it comes")
	budget  = flag.Int("budget", 0, "give each proof this many `steps`; 0 is the default, and fewer make a refusal cheaper")
	show    = flag.Bool("findings", false, "print the findings of each mutant that is refused")
	match   = flag.String("match", "", "check only the mutants whose names match this `regexp`")
	sample  = flag.Int("sample", 0, "check only every `n`th mutant")
)

func main() {
	log.SetFlags(0)
	debug.SetGCPercent(400)
	flag.Parse()
	if flag.NArg() == 0 {
		log.Fatal("mutate: name the folders of some examples, as in: go run ./tools/mutate examples/ledger")
	}
	var errs []error
	for _, dir := range flag.Args() {
		if err := mutate(os.Stdout, dir); err != nil {
			errs = append(errs, fmt.Errorf("mutate: %s: %w", dir, err))
		}
	}
	if err := errors.Join(errs...); err != nil {
		log.Fatal(err)
	}
}

// A verdict is what became of a mutant.
type verdict string

const (
	invalid   verdict = "does not compile"
	refused   verdict = "refused"
	undecided verdict = "undecided" // refused only because the checker gave up
	proved    verdict = "proved"
)

// A result is the verdict on a mutant, with the run that refused it.
type result struct {
	verdict verdict
	run     *outcome.Run
}

func mutate(out io.Writer, dir string) error {
	files, err := casetest.ReadDir(dir)
	if err != nil {
		return err
	}
	explained, err := readReasons(filepath.Join(dir, reasonsFile))
	if err != nil {
		return err
	}
	run, err := casetest.Run(files, casetest.Options{Brief: true, Budget: *budget})
	if err != nil {
		return err
	} else if len(run.Sizes()) == 0 || len(run.Findings()) > 0 {
		return fmt.Errorf("it must be proved as it is\n%s%s", casetest.Text(run), run.Summary())
	}
	entries, err := entriesThrough(files, run.Packages[0].Report.Proofs)
	if err != nil {
		return err
	}
	mutants, err := mutantsOf(files, func(at place) bool { return len(entries[at]) > 0 })
	if err != nil {
		return err
	}
	if *match != "" || *sample > 0 {
		mutants, err = someOf(mutants, explained)
		if err != nil {
			return err
		}
		explained = nil
	}
	results := make([]result, len(mutants))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, m := range mutants {
		group.Go(func() (err error) {
			start := time.Now()
			results[i], err = judge(files, m, entries[m.in])
			if *verbose {
				log.Printf("%s:%d: %s in %.1f s: %s", m.in.file, m.line, results[i].verdict, time.Since(start).Seconds(), m.name())
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	for i, m := range mutants {
		if *show && results[i].run != nil {
			fmt.Fprintf(out, "# %s:%d: %s\n%s\n", m.in.file, m.line, m.name(), casetest.Text(results[i].run))
		}
	}
	survivors := tally(out, dir, mutants, results, explained)
	if lines := explained.disagreements(survivors); len(lines) > 0 {
		return fmt.Errorf("strengthen the specification, or bring %s up to date\n%s", reasonsFile, strings.Join(lines, "\n"))
	}
	return nil
}

// someOf returns the mutants that -match and -sample select, of those that are not listed as survivors.
func someOf(mutants []mutant, explained reasons) (chosen []mutant, err error) {
	pattern, err := regexp.Compile(*match)
	if err != nil {
		return nil, err
	}
	mutants = slices.DeleteFunc(mutants, func(m mutant) bool { return explained[m.name()] != "" || !pattern.MatchString(m.name()) })
	for group := range slices.Chunk(mutants, max(1, *sample)) {
		chosen = append(chosen, group[0])
	}
	return chosen, nil
}

// entriesThrough returns, for each function, the annotated functions whose proofs execute it.
func entriesThrough(files casetest.Files, proofs []finding.Proof) (map[place][]string, error) {
	entries := map[place][]string{}
	for _, proof := range proofs {
		run, err := casetest.Run(files, casetest.Options{Brief: true, Budget: *budget, Only: proof.Func})
		if err != nil {
			return nil, err
		} else if len(run.Findings()) > 0 { // then every mutant would count as refused
			return nil, fmt.Errorf("%s is not proved by itself\n%s", proof.Func, casetest.Text(run))
		}
		for _, span := range run.Packages[0].Report.Executed {
			at := place{span.File, span.Offset}
			entries[at] = append(entries[at], proof.Func)
		}
	}
	return entries, nil
}

// judge checks the entries in turn, until one is refused.
func judge(files casetest.Files, m mutant, entries []string) (result, error) {
	changed := maps.Clone(files)
	changed[m.in.file] = m.apply(files[m.in.file])
	best := result{verdict: proved}
	for _, entry := range entries {
		run, err := casetest.Run(changed, casetest.Options{Brief: true, Budget: *budget, Only: entry})
		if run != nil && run.ExitStatus() == outcome.ExitUnchecked {
			return result{verdict: invalid}, nil
		} else if err != nil {
			return result{}, fmt.Errorf("%s: %w", m.name(), err)
		}
		for _, f := range run.Findings() {
			switch f.Code {
			case finding.Internal:
				return result{}, fmt.Errorf("%s: the checker failed\n%s", m.name(), casetest.Text(run))
			case finding.Undecided, finding.Unsupported:
				best = result{undecided, run}
			default:
				return result{refused, run}, nil
			}
		}
	}
	return best, nil
}

// tally prints the counts, and returns the mutants that were proved.
func tally(out io.Writer, dir string, mutants []mutant, results []result, explained reasons) (survivors []mutant) {
	total, byKind, byReason := map[verdict]int{}, map[string][2]int{}, map[string]int{}
	single, real, conditional := 0, 0, 0
	for i, m := range mutants {
		total[results[i].verdict]++
		counts := byKind[m.kind]
		switch results[i].verdict {
		case invalid:
			continue
		case proved:
			survivors = append(survivors, m)
			byReason[explained[m.name()]]++
		default:
			counts[0]++
			findings := results[i].run.Findings()
			if len(findings) == 1 {
				single++
			}
			if slices.ContainsFunc(findings, func(f finding.Finding) bool { return f.Witness != nil && !f.Witness.Conditional }) {
				real++
			} else if slices.ContainsFunc(findings, func(f finding.Finding) bool { return f.Witness != nil }) {
				conditional++
			}
		}
		byKind[m.kind] = [2]int{counts[0], counts[1] + 1}
	}
	fmt.Fprintf(out, "%s: %d of %d mutants refused, %d of them as undecided or not modelled; %d more do not compile\n",
		dir, total[refused]+total[undecided], len(mutants)-total[invalid], total[undecided], total[invalid])
	fmt.Fprintf(out, "  of those refused, %d give one finding, %d show a real run, and %d more a conditional one\n", single, real, conditional)
	for _, kind := range kinds {
		fmt.Fprintf(out, "  %s: %d of %d refused\n", kind, byKind[kind][0], byKind[kind][1])
	}
	for _, reason := range slices.Sorted(maps.Keys(byReason)) {
		if reason != "" {
			fmt.Fprintf(out, "  %d proved: %s\n", byReason[reason], reason)
		}
	}
	return survivors
}
