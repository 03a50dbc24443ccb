// Faults seeds random faults in the checker's untrusted packages, one at a time, and checks wrong programs with each.
//
//	go run ./tools/faults [-n faults] [-seed n] [-cases regexp] [-v] [package...]
//
// It fails if any wrong program is accepted. Given a trusted package, such as ./internal/core/proof, it should fail.
//
// All faults are compiled into one build, and switched on by number. Each program is first checked with none, which
// shows the sites that it reaches. A fault is then tried only on programs that reach it.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/iglooverify/iglooverify/internal/testing/casetest"
	"github.com/iglooverify/iglooverify/internal/testing/fault"
)

const untrusted = "./symexec/internal/search/..."

var (
	count    = flag.Int("n", 200, "seed this many `faults`")
	perFault = flag.Int("twins", 6, "check this many wrong `programs` with each fault")
	seed     = flag.Uint64("seed", 1, "choose the faults and programs by this `number`")
	cases    = flag.String("cases", "^(inference|protocols)/", "use the cases whose group/name matches this `regexp`")
	timeout  = flag.Duration("timeout", 2*time.Minute, "count a check that takes longer as a refusal")
	verbose  = flag.Bool("v", false, "print what each fault did")
	serving  = flag.Bool("serve", false, "answer trials on standard input, as the build with faults does")
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	var err error
	switch {
	case *serving:
		err = serve(os.Stdin, os.Stdout)
	case flag.NArg() == 0:
		err = seedFaults([]string{untrusted})
	default:
		err = seedFaults(flag.Args())
	}
	if err != nil {
		log.Fatal("faults: ", err)
	}
}

func seedFaults(patterns []string) error {
	programs, err := readPrograms(*cases)
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "faults")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	random := rand.New(rand.NewPCG(*seed, 0))
	binary, sites, err := build(dir, patterns, random)
	if err != nil {
		return err
	}
	w := &worker{binary: binary, timeout: *timeout}
	defer w.stop()
	e := &experiment{out: os.Stdout, check: w.run, sites: sites, random: random}
	return e.run(programs)
}

// A program is a case, which is right, or one of its twins that must be refused.
type program struct {
	name  string
	files casetest.Files
	right *program // of a twin, its case
	usual result   // with no fault
}

func readPrograms(pattern string) ([]*program, error) {
	wanted, err := regexp.Compile(pattern)
	if err != nil {
		return nil, fmt.Errorf("-cases: %w", err)
	}
	paths, _ := filepath.Glob(filepath.Join(casetest.Root(), "testdata", "cases", "*", "*.txtar"))
	var programs []*program
	for _, path := range paths {
		name := filepath.Base(filepath.Dir(path)) + "/" + strings.TrimSuffix(filepath.Base(path), ".txtar")
		if !wanted.MatchString(name) {
			continue
		}
		c, err := casetest.ReadCase(path)
		if err != nil {
			return nil, err
		}
		right := &program{name: name, files: c.Files}
		programs = append(programs, right)
		for _, twin := range c.Twins {
			if len(twin.Want) > 0 && !twin.Malformed {
				programs = append(programs, &program{name: name + " " + twin.Name(), files: c.With(twin), right: right})
			}
		}
	}
	if len(programs) == 0 {
		return nil, fmt.Errorf("no case matches -cases %q", pattern)
	}
	return programs, nil
}

// An experiment tries faults on programs, and counts what comes of it.
type experiment struct {
	out    io.Writer
	check  func(trial) (result, error)
	sites  []site
	random *rand.Rand

	biting, checked, unanswered, accepted int
}

func (e *experiment) run(programs []*program) error {
	reaching, err := e.survey(programs)
	if err != nil {
		return err
	} else if len(reaching) == 0 {
		return errors.New("no wrong program reaches a site in these packages")
	}
	chosen := sample(e.random, slices.Sorted(maps.Keys(reaching)), *count)
	for _, site := range chosen {
		twins := sample(e.random, reaching[site], *perFault)
		err := e.try(site, append(twins, twins[0].right))
		if err != nil {
			return err
		}
	}
	fmt.Fprintf(e.out, "%d sites, of which wrong programs reach %d\n", len(e.sites), len(reaching))
	fmt.Fprintf(e.out, "%d faults seeded, of which %d changed a verdict or a message\n", len(chosen), e.biting)
	fmt.Fprintf(e.out, "%d checks of wrong programs: %d accepted, %d crashed or timed out\n", e.checked, e.accepted, e.unanswered)
	if e.accepted > 0 {
		return errors.New("a fault got a wrong program accepted")
	}
	return nil
}

// survey checks each program with no fault, and returns for each site the wrong programs that reach it.
func (e *experiment) survey(programs []*program) (map[int][]*program, error) {
	reaching := map[int][]*program{}
	for _, p := range programs {
		var err error
		p.usual, err = e.check(trial{p.files, fault.None, len(e.sites), math.MaxInt64})
		if err != nil {
			return nil, err
		} else if p.usual.Output == noAnswer || p.usual.Accepted != (p.right == nil) {
			return nil, fmt.Errorf("%s does not get its verdict even with no fault\n%s", p.name, p.usual.Output)
		}
		if p.right != nil {
			for _, site := range p.usual.Reached {
				reaching[site] = append(reaching[site], p)
			}
		}
	}
	return reaching, nil
}

// try checks programs with the fault at a site.
func (e *experiment) try(site int, programs []*program) error {
	const factor, slack = 20, 5_000_000 // how many more visits to sites than usual are taken for an endless loop
	changed := 0
	for _, p := range programs {
		r, err := e.check(trial{p.files, site, len(e.sites), factor*p.usual.Visits + slack})
		if err != nil {
			return err
		}
		if r.Output != p.usual.Output {
			changed++
		}
		if p.right == nil {
			continue
		}
		e.checked++
		if r.Output == noAnswer {
			e.unanswered++
		} else if r.Accepted {
			e.accepted++
			fmt.Fprintf(e.out, "%s: accepts %s\n", e.sites[site], p.name)
		}
	}
	if changed > 0 {
		e.biting++
	}
	if *verbose {
		fmt.Fprintf(e.out, "%s: changes %d of %d outputs\n", e.sites[site], changed, len(programs))
	}
	return nil
}

// sample returns up to n of the values, chosen at random.
func sample[T any](random *rand.Rand, values []T, n int) []T {
	values = slices.Clone(values)
	random.Shuffle(len(values), func(i, j int) { values[i], values[j] = values[j], values[i] })
	return values[:min(max(n, 1), len(values))]
}
