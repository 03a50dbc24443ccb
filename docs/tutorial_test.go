package docs

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"testing"
)

var rewrite = flag.Bool("rewrite-tutorial", false, "put the commands' real output into the pages, where it differs")

var fenced = regexp.MustCompile("(?ms)^```(go|diff|console)\n(.*?)^```$")

// TestTutorialPages does what each page says: it saves the program, applies each diff and runs each command.
func TestTutorialPages(t *testing.T) {
	tools := t.TempDir()
	if out, err := exec.Command("go", "build", "-o", tools, "../cmd/iglooverify").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	for _, page := range []string{"tutorial.md", "../CONTRIBUTING.md"} {
		t.Run(filepath.Base(page), func(t *testing.T) {
			dir, err := filepath.EvalSymlinks(t.TempDir())
			if err != nil {
				t.Fatal(err)
			}
			(&reader{T: t, dir: dir, tools: tools}).follow(page)
		})
	}
}

func (r *reader) follow(page string) {
	replayed := fenced.ReplaceAllStringFunc(readPage(r.T, page), func(block string) string {
		switch parts := fenced.FindStringSubmatch(block); parts[1] {
		case "go":
			r.save(parts[2])
		case "diff":
			r.apply(parts[2])
		case "console":
			command, want, _ := strings.Cut(parts[2], "\n")
			got := strings.ReplaceAll(r.run(command), "GOOS="+runtime.GOOS+" GOARCH="+runtime.GOARCH, "GOOS=linux GOARCH=amd64")
			if shows(want, got) {
				return block
			}
			if !*rewrite {
				r.Errorf("%s\n%s\nbut the page has:\n%s", command, got, want)
			}
			return "```console\n" + command + "\n" + got + "```"
		}
		return block
	})
	if r.commands == 0 {
		r.Error("the page has no command")
	}
	if *rewrite {
		if err := os.WriteFile(page, []byte(replayed), 0o666); err != nil {
			r.Fatal(err)
		}
	}
}

// shows reports whether an excerpt is the whole output, but for lines "..." that each stand for any number of lines.
func shows(excerpt, output string) bool {
	pattern := ""
	for line := range strings.Lines(excerpt) {
		if line == "...\n" {
			pattern += `(?:.*\n)*`
		} else {
			pattern += regexp.QuoteMeta(line)
		}
	}
	return regexp.MustCompile(`\A` + pattern + `\z`).MatchString(output)
}

func TestShows(t *testing.T) {
	for excerpt, want := range map[string]bool{
		"a\nbb\nc\n": true, "...\nbb\n...\n": true, "a\n...\nbb\nc\n": true,
		"a\nbb\n": false, "...\nb\n...\n": false, "...\nc\n...\na\n...\n": false, "a\nb.\nc\n": false,
	} {
		if got := shows(excerpt, "a\nbb\nc\n"); got != want {
			t.Errorf("%q: got %v, want %v", excerpt, got, want)
		}
	}
}

// A reader follows a page in a folder of its own.
type reader struct {
	*testing.T
	dir, tools, program string
	commands            int
}

func (r *reader) save(program string) {
	r.program = program
	if err := os.WriteFile(filepath.Join(r.dir, "main.go"), []byte(program), 0o666); err != nil {
		r.Fatal(err)
	}
}

func (r *reader) apply(diff string) {
	var before, after string
	for line := range strings.Lines(diff) {
		if line[0] != '+' {
			before += line[1:]
		}
		if line[0] != '-' {
			after += line[1:]
		}
	}
	if n := strings.Count(r.program, before); n != 1 {
		r.Fatalf("this diff fits in %d places:\n%s", n, diff)
	}
	r.save(strings.Replace(r.program, before, after, 1))
}

func (r *reader) run(command string) string {
	r.commands++
	line, status, _ := strings.Cut(strings.TrimPrefix(command, "$ "), " # exit status ")
	words := strings.Fields(line)
	if words[0] == "iglooverify" {
		words[0] = filepath.Join(r.tools, words[0])
	}
	cmd := exec.Command(words[0], words[1:]...)
	cmd.Dir = r.dir
	cmd.Env = append(cmd.Environ(), "GOWORK=off", "IGLOOVERIFY_CACHE="+filepath.Join(r.tools, "cache"))
	out, err := cmd.CombinedOutput()
	if want, _ := strconv.Atoi(status); cmd.ProcessState.ExitCode() != want {
		r.Errorf("%s: %v, want exit status %d\n%s", line, err, want, out)
	}
	if program, err := os.ReadFile(filepath.Join(r.dir, "main.go")); err == nil { // a draft changes it
		r.program = string(program)
	}
	return strings.ReplaceAll(string(out), r.dir+string(filepath.Separator), "") // dumps name files in full
}
