package main

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/iglooverify/iglooverify/internal/casetest"
)

const vet = "`go vet`"

func (b *bench) election() {
	b.cold("the election", casetest.Root(), "./examples/election", "1.5, 500 MB")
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
		ours: withEmpty([]string{"IGLOOVERIFY_CACHE"}, b.tool, pattern),
		// Flags are part of go vet's cache key, so a new one makes it start afresh.
		theirs: func() sample { return b.run(dir, nil, "go", "vet", fmt.Sprint("-printf.funcs=f", b.unique()), pattern) },
	})
}

var entryBody = regexp.MustCompile(`(?m)^//igloo:(?:implements|entry)\b.*\n(?://.*\n)*func .*\{\n`)

func (b *bench) edit() {
	root, dir := casetest.Root(), b.emptyDir()
	for _, name := range []string{"go.mod", "go.sum"} {
		data, err := os.ReadFile(filepath.Join(root, name))
		b.check(err)
		b.write(dir, name, string(data))
	}
	b.check(os.CopyFS(filepath.Join(dir, "examples"), os.DirFS(filepath.Join(root, "examples"))))
	seen := map[string]bool{}
	b.check(fs.WalkDir(os.DirFS(dir), "examples", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") || strings.Contains(name, "/testdata/") {
			return err
		}
		src, err := os.ReadFile(filepath.Join(dir, name))
		example, at := strings.Split(name, "/")[1], entryBody.FindIndex(src)
		if at == nil || seen[example] {
			return err
		}
		seen[example] = true
		edited := func(args ...string) func() sample {
			return func() sample {
				b.write(dir, name, fmt.Sprintf("%s\t_ = %q\n%s", src[:at[1]], fmt.Sprint(b.unique()), src[at[1]:]))
				return b.run(dir, nil, append(args, "./examples/"+example+"/...")...)
			}
		}
		b.compare(comparison{
			work: "`" + example + "`, after an edit to its entry", beside: vet, goal: "1.5, 200 MB",
			ours: edited(b.tool), theirs: edited("go", "vet"),
		})
		return nil
	}))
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
