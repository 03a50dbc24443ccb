// Teeth shows that the random programs can find an unsound checker. It builds the checker with one
// fault at a time, through an overlay, and fails unless each accepts a wrong program that the real
// checker refuses. Run it in the repository's root.
package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const driver = "./tools/randprog"

var (
	count = flag.String("n", "250", "how many programs a fault may survive")
	only  = flag.String("only", "", "try only the faults whose name, family or theme contains this `text`")
)

func main() {
	log.SetFlags(0)
	log.SetPrefix("teeth: ")
	flag.Parse()
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	if !slices.ContainsFunc(faults, fault.isChosen) {
		return fmt.Errorf("no fault's name, family or theme contains %q", *only)
	}
	dir, err := os.MkdirTemp("", "teeth")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	overlays := make([]string, len(faults))
	for i, f := range faults {
		overlays[i], err = f.overlay(filepath.Join(dir, fmt.Sprint("fault", i)))
		if err != nil {
			return err
		}
	}
	sound, faulty := filepath.Join(dir, "sound.exe"), filepath.Join(dir, "faulty.exe")
	if err := build(sound, ""); err != nil {
		return err
	}

	survivors := 0
	for i, f := range faults {
		if !f.isChosen() {
			continue
		}
		if err := build(faulty, overlays[i]); err != nil {
			return fmt.Errorf("%s: %w", f.name, err)
		}
		seed, err := f.hunt(faulty, "-n", *count, "-corpus", filepath.Join(dir, "corpus "+f.programs))
		if err != nil {
			return err
		}
		if seed == "" {
			fmt.Printf("NOT CAUGHT in %s programs: %s\n", *count, f.name)
			survivors++
			continue
		}
		if also, err := f.hunt(sound, "-n", "1", "-seed", seed); err != nil {
			return err
		} else if also != "" {
			return fmt.Errorf("the real checker accepts the wrong program %s too", seed)
		}
		fmt.Printf("caught by program %s: %s\n", seed, f.name)
	}
	if survivors > 0 {
		return fmt.Errorf("%d of %d faults were not caught", survivors, len(faults))
	}
	return nil
}

func (f fault) isChosen() bool { return strings.Contains(f.name+" "+f.programs, *only) }

// overlay writes the faulty file and an overlay for go build, and returns the overlay's name.
func (f fault) overlay(prefix string) (string, error) {
	names, _ := filepath.Glob(filepath.Join(f.dir, "*.go"))
	matches, file, text := 0, "", ""
	for _, name := range names {
		data, err := os.ReadFile(name)
		if err != nil {
			return "", err
		}
		if n := strings.Count(string(data), f.old); n > 0 && !strings.HasSuffix(name, "_test.go") {
			matches, file, text = matches+n, name, strings.Replace(string(data), f.old, f.new, 1)
		}
	}
	if matches != 1 {
		return "", fmt.Errorf("the fault %q no longer applies: %s has %q %d times; update faults.go", f.name, f.dir, f.old, matches)
	}
	if err := os.WriteFile(prefix+".go", []byte(text), 0o666); err != nil {
		return "", err
	}
	overlay, _ := json.Marshal(map[string]any{"Replace": map[string]string{file: prefix + ".go"}})
	return prefix + ".json", os.WriteFile(prefix+".json", overlay, 0o666)
}

func build(binary, overlay string) error {
	if out, err := exec.Command("go", "build", "-overlay="+overlay, "-o", binary, driver).CombinedOutput(); err != nil {
		return fmt.Errorf("go build: %v\n%s", err, out)
	}
	return nil
}

var unsound = regexp.MustCompile(`(?m)^seed (\d+) .* is wrong and accepted`)

// hunt returns the seed of the first wrong program that a checker accepts, if there is one.
func (f fault) hunt(binary string, args ...string) (string, error) {
	if family, theme, ok := strings.Cut(f.programs, " "); ok {
		args = append(args, "-family="+family, "-theme="+theme)
	}
	cmd := exec.Command(binary, append(args, "-wrong", "-stop", "-timeout=5s")...)
	out, err := cmd.CombinedOutput()
	if match := unsound.FindSubmatch(out); match != nil {
		return string(match[1]), nil
	}
	if code := cmd.ProcessState.ExitCode(); code != 0 && code != 1 {
		return "", fmt.Errorf("randprog: %v\n%s", err, out)
	}
	return "", nil
}
