package host

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/iglooverify/iglooverify/internal/testing/stdprobe"
)

// A Probe is a Program that has been built.
type Probe struct {
	binary       string
	constructors []string
}

// Build compiles the program as if it were a package below the test's, which it must be to import stdprobe.
func (p *Program) Build(t *testing.T) Probe {
	dir := t.TempDir()
	main, overlay, binary := filepath.Join(dir, "main.go"), filepath.Join(dir, "overlay.json"), filepath.Join(dir, "probe")
	place, err := filepath.Abs("probe/main.go")
	if err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{main: p.source(), overlay: fmt.Sprintf(`{"Replace": {%q: %q}}`, place, main)} {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	output, err := exec.Command("go", "build", "-overlay", overlay, "-buildvcs=false", "-ldflags=-w", "-o", binary, "./probe").CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return Probe{binary, p.constructors}
}

// An Outcome is what came of one target. Its report has no name if the probe could not get hold of the function.
type Outcome struct {
	stdprobe.Report
	Ended string // what the process printed, if it ended in this function
}

// Run returns an outcome for each target. Where a function ends the process, a new one goes on with the next.
func (p Probe) Run(t *testing.T, targets []stdprobe.Target) []Outcome {
	ctx, cancel := context.WithTimeout(t.Context(), 15*time.Minute)
	defer cancel()
	plan, outcomes := stdprobe.Plan{Constructors: p.constructors, Trials: 24}, make([]Outcome, len(targets))
	if os.Getenv("IGLOOVERIFY_CI") != "" {
		plan.Trials = 200
	}
	for next := 0; next < len(targets); {
		plan.Targets = targets[next:]
		input, err := json.Marshal(plan)
		if err != nil {
			t.Fatal(err)
		}
		var stdout, stderr bytes.Buffer
		child := exec.CommandContext(ctx, p.binary)
		child.Dir, child.Stdin, child.Stdout, child.Stderr = t.TempDir(), bytes.NewReader(input), &stdout, &stderr
		child.Env = []string{"TZ=UTC", "HOME=" + child.Dir, "TMPDIR=" + child.Dir}
		failure := child.Run()
		latest := -1
		for reports := json.NewDecoder(&stdout); reports.More(); {
			var report stdprobe.Report
			if err := reports.Decode(&report); err != nil {
				t.Fatal(err)
			}
			for latest < 0 || targets[latest].Name != report.Name {
				latest, next = next, next+1
			}
			outcomes[latest].Report = report
		}
		if failure == nil {
			break
		}
		if latest < 0 || outcomes[latest].Done || ctx.Err() != nil {
			t.Fatalf("the probe failed: %v\n%.3000s", failure, &stderr)
		}
		outcomes[latest].Ended = fmt.Sprintf("%v\n%.1500s", failure, &stderr)
	}
	return outcomes
}
