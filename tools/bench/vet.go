package main

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

const vet = "`go vet`"

func (b *bench) election() {
	dir, _ := b.examples()
	b.cold("the election", dir, "./examples/election", "1.5, 500 MB")
}

func (b *bench) http() {
	dir := b.module(map[string]string{"run.go": `package p

import "net/http"

//igloo:implements Only(200)
func Run() { send(http.StatusOK) }
`})
	b.cold("a package that imports `net/http`", dir, ".", "1.0, 500 MB")
}

// cold compares first runs: on a new machine, and on one where the program has been built.
func (b *bench) cold(work, dir, pattern, goal string) {
	withEmpty := func(variables []string, args ...string) func() sample {
		return func() sample {
			var env []string
			for _, variable := range variables {
				cache := b.emptyDir()
				defer os.RemoveAll(cache)
				env = append(env, variable+"="+cache)
			}
			return b.run(dir, env, args...)
		}
	}
	b.compare(comparison{
		work: work + ", all caches empty", beside: vet, goal: goal, pairs: min(*pairs, 2),
		ours:   withEmpty([]string{"GOCACHE", "IGLOOVERIFY_CACHE"}, b.tool, pattern),
		theirs: withEmpty([]string{"GOCACHE"}, "go", "vet", pattern),
	})
	b.compare(comparison{
		work: work + ", built but never checked", beside: vet, goal: goal,
		ours: withEmpty([]string{"IGLOOVERIFY_CACHE"}, b.tool, pattern), theirs: b.vetAfresh(dir, pattern),
	})
}

// vetAfresh returns a run of go vet that finds none of its results cached, since its flags are part of their key.
func (b *bench) vetAfresh(dir, pattern string) func() sample {
	return func() sample { return b.run(dir, nil, "go", "vet", fmt.Sprint("-printf.funcs=f", b.unique()), pattern) }
}

var entryBody = regexp.MustCompile(`(?m)^//igloo:(?:implements|entry)\b.*\n(?://.*\n)*func .*\{\n`)

// examples copies the examples without their tests, which only go vet would read. It returns the Go files.
func (b *bench) examples() (dir string, names []string) {
	root, dir := os.DirFS(casetest.Root()), b.emptyDir()
	keep := func(name string) {
		data, err := fs.ReadFile(root, name)
		b.check(err)
		b.write(dir, name, string(data))
	}
	keep("go.mod")
	keep("go.sum")
	b.check(fs.WalkDir(root, "examples", func(name string, entry fs.DirEntry, err error) error {
		if _, notModule := fs.Stat(root, name+"/go.mod"); notModule == nil {
			return fs.SkipDir // it has dependencies of its own
		}
		if err == nil && !entry.IsDir() && !strings.HasSuffix(name, "_test.go") && !strings.Contains(name, "/testdata/") {
			keep(name)
			if strings.HasSuffix(name, ".go") {
				names = append(names, name)
			}
		}
		return err
	}))
	return dir, names
}

func (b *bench) edit() {
	dir, names := b.examples()
	seen := map[string]bool{}
	for _, name := range names {
		src, err := os.ReadFile(filepath.Join(dir, name))
		b.check(err)
		example, at := strings.Split(name, "/")[1], entryBody.FindIndex(src)
		if at == nil || seen[example] {
			continue
		}
		seen[example] = true
		edited := func(args ...string) func() sample {
			return func() sample {
				b.write(dir, name, fmt.Sprintf("%s\t_ = %q\n%s%s", src[:at[1]], fmt.Sprint(b.unique()), src[at[1]:], b.newDeclaration()))
				return b.run(dir, nil, append(args, "./examples/"+example+"/...")...)
			}
		}
		b.compare(comparison{
			work: "`" + example + "`, after an edit to its entry", beside: vet, goal: "1.5, 200 MB",
			ours: edited(b.tool), theirs: edited("go", "vet"),
		})
	}
}

func (b *bench) unannotated() {
	dir := b.emptyDir()
	b.write(dir, "go.mod", goMod)
	for i := range 20 {
		b.write(dir, fmt.Sprintf("p%d/p.go", i), `package p

import (
	"encoding/json"
	"net/http"
)

func Serve(w http.ResponseWriter, r *http.Request) { json.NewEncoder(w).Encode(r.Header) }
`)
	}
	command := func(args ...string) func() sample {
		return func() sample { return b.run(dir, nil, append(args, "./...")...) }
	}
	const work = "20 packages with no annotations, warm"
	b.compare(comparison{work: work, beside: vet, goal: "1.1", ours: command(b.tool), theirs: command("go", "vet")})
	b.compare(comparison{
		work: work + ", as `-vettool`", beside: vet, goal: "1.1",
		ours: command("go", "vet", "-vettool="+b.tool), theirs: command("go", "vet"),
	})
}
