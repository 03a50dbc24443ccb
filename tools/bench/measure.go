package main

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

// A bench is a scratch folder with the tool in it. After an error, its methods do nothing.
type bench struct {
	dir, tool string
	serial    int
	err       error
}

// A sample is the cost of one run.
type sample struct {
	time      time.Duration
	processor time.Duration // of all its processes
	memory    int64         // bytes resident in the largest process
	output    string
}

func (b *bench) check(err error) { b.err = cmp.Or(b.err, err) }

func (b *bench) build() {
	b.run(casetest.Root(), nil, "go", "build", "-o", b.tool, "./cmd/iglooverify")
}

// unique returns a number that no earlier run has used, even of another bench.
func (b *bench) unique() int64 {
	b.serial++
	return time.Now().UnixMilli()*1000 + int64(b.serial%1000)
}

func (b *bench) emptyDir() string {
	dir, err := os.MkdirTemp(b.dir, "")
	b.check(err)
	return dir
}

func (b *bench) write(dir, name, text string) {
	name = filepath.Join(dir, name)
	b.check(os.MkdirAll(filepath.Dir(name), 0o777))
	b.check(os.WriteFile(name, []byte(text), 0o666))
}

// run measures a command that must succeed.
func (b *bench) run(dir string, env []string, args ...string) sample {
	return b.runExpecting(0, dir, env, args...)
}

// runExpecting measures a command that must end with an exit status.
func (b *bench) runExpecting(status int, dir string, env []string, args ...string) sample {
	if b.err != nil {
		return sample{}
	}
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Dir, cmd.Env = dir, slices.Concat(os.Environ(), []string{"IGLOOVERIFY_CACHE=" + filepath.Join(b.dir, "cache")}, env)
	start := time.Now()
	output, err := cmd.CombinedOutput()
	if cmd.ProcessState.ExitCode() != status {
		b.check(fmt.Errorf("%v was to exit with %d: %v\n%s", args, status, err, output))
		return sample{}
	}
	return sample{time.Since(start), cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime(), peakMemory(cmd.ProcessState), string(output)}
}

// A comparison is one row of the table.
type comparison struct {
	work, beside, goal string
	ours, theirs       func() sample
	pairs              int // 0 for the flag's number, after one pair that warms the caches
}

func (b *bench) compare(c comparison) {
	if c.pairs == 0 {
		c.pairs = *pairs
		c.ours()
		c.theirs()
	}
	var ours, theirs []sample
	var ratios []float64
	for i := range c.pairs {
		if i%2 == 0 {
			ours, theirs = append(ours, c.ours()), append(theirs, c.theirs())
		} else {
			theirs, ours = append(theirs, c.theirs()), append(ours, c.ours())
		}
		ratios = append(ratios, ours[i].time.Seconds()/theirs[i].time.Seconds())
	}
	if b.err == nil {
		ourTime, ourMemory := summarise(ours)
		theirTime, theirMemory := summarise(theirs)
		fmt.Printf("| %s | %s | %s | %s | %.2f | %s | %s | %s |\n",
			c.work, ourTime, c.beside, theirTime, median(ratios), ourMemory, theirMemory, c.goal)
	}
}

// summarise returns the median time and the greatest memory.
func summarise(samples []sample) (seconds, megabytes string) {
	var times []float64
	var peak int64
	for _, s := range samples {
		times, peak = append(times, s.time.Seconds()), max(peak, s.memory)
	}
	megabytes = "-"
	if peak > 0 {
		megabytes = fmt.Sprintf("%d MB", peak/1e6)
	}
	return fmt.Sprintf("%.2f s", median(times)), megabytes
}

func median(values []float64) float64 {
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}
