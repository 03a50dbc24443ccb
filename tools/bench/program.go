package main

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

// writeService returns the folder of a service.
func (b *bench) writeService(s service) string {
	dir := b.emptyDir()
	b.write(dir, "go.mod", goMod)
	for name, text := range s.files() {
		b.write(dir, name, text)
	}
	return dir
}

// freshProof matches the line of -v for a function whose proof did not come from the cache.
var freshProof = regexp.MustCompile(`(?m)^  \S+/(\S+): proved$`)

// provedAfresh returns the functions that a run with -v proved, sorted.
func provedAfresh(output string) (functions []string) {
	cached := false // the package of the line
	for line := range strings.Lines(output) {
		if match := freshProof.FindStringSubmatch(line); match != nil && !cached {
			functions = append(functions, match[1])
		} else if !strings.HasPrefix(line, " ") {
			cached = strings.HasSuffix(line, " (cached)\n")
		}
	}
	slices.Sort(functions)
	return functions
}

func (b *bench) helper() {
	s := service{entries: 100}
	dir, edits := b.writeService(s), 0
	edit := func() {
		edits++ // each moves the code below it to new lines
		statements := fmt.Sprintf("\tif amount == -%d {\n\t\treturn 0\n\t}\n%s", b.unique(), strings.Repeat("\n", edits))
		b.write(dir, fileOf("rule", 0), s.rule(0, statements))
	}
	var users []string
	for entry := 0; entry < s.entries; entry += s.helpers() {
		users = append(users, fmt.Sprintf("handler%d.Serve%d", entry/2, entry%2))
	}
	slices.Sort(users)
	b.run(dir, nil, b.tool, "-v", "./...")
	b.compare(comparison{
		work: "a service of 100,000 lines, after an edit to a helper of 10 of its 100 entries", beside: vet, goal: "1.0, 500 MB, only those 10",
		ours: func() sample {
			edit()
			run := b.run(dir, nil, b.tool, "-v", "./...")
			if proved := provedAfresh(run.output); !slices.Equal(proved, users) {
				b.check(fmt.Errorf("after an edit to a helper of %v, these were proved again: %v", users, proved))
			}
			return run
		},
		theirs: func() sample {
			edit()
			return b.run(dir, nil, "go", "vet", "./...")
		},
	})
}

// uncached returns a run of the tool on a module, with a new cache each time.
func (b *bench) uncached(dir string) func() sample {
	return func() sample {
		cache := b.emptyDir()
		defer os.RemoveAll(cache)
		return b.run(dir, []string{"IGLOOVERIFY_CACHE=" + cache}, b.tool, "./...")
	}
}

func (b *bench) growth() {
	b.compare(comparison{
		work: "that service, with an empty cache", beside: "one of a tenth the size", goal: "12, also in memory",
		ours: b.uncached(b.writeService(service{entries: 100})), theirs: b.uncached(b.writeService(service{entries: 10})),
	})
}

const clientGo = "k8s.io/client-go@v0.34.1"

const clusterSource = `package main

import (
	"context"
	"fmt"

	meta "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/client-go/kubernetes"
	"k8s.io/client-go/tools/clientcmd"
)

func main() {
	config, err := clientcmd.BuildConfigFromFlags("", "kubeconfig")
	if err == nil {
		fmt.Println(kubernetes.NewForConfigOrDie(config).CoreV1().Pods("").List(context.Background(), meta.ListOptions{}))
	}
}
`

// cluster returns the folder of a module that imports client-go, or "" if that cannot be downloaded.
func (b *bench) cluster() string {
	dir := b.emptyDir()
	b.write(dir, "go.mod", goMod)
	b.write(dir, "main.go", clusterSource)
	download := &bench{dir: b.dir} // its failure only skips the rows
	download.run(dir, nil, "go", "get", clientGo)
	download.run(dir, nil, "go", "get", ".")
	if download.err != nil {
		fmt.Fprintf(os.Stderr, "bench: skipping the rows that need %s, which cannot be downloaded: %v\n", clientGo, download.err)
		return ""
	}
	return dir
}

func (b *bench) unread() {
	dir := b.cluster()
	if dir == "" {
		return
	}
	b.compare(comparison{
		work: "a module that imports client-go and has no annotation, with an empty cache", beside: "`go list -deps`", goal: "3",
		ours: b.uncached(dir), theirs: func() sample { return b.run(dir, nil, "go", "list", "-deps", "./...") },
	})
}

func (b *bench) summarised() {
	dir := b.cluster()
	if dir == "" {
		return
	}
	b.write(dir, "wire/wire.go", wireSource)
	edited := func(args ...string) func() sample {
		return func() sample {
			b.write(dir, "run.go", fmt.Sprintf(
				"package main\n\nimport \"%s/wire\"\n\n//igloo:implements wire.Budget(1)\nfunc Run() {\n\t_ = \"%d\"\n\twire.Charge(1)\n}\n",
				casetest.Module, b.unique()))
			return b.run(dir, nil, append(args, "./...")...)
		}
	}
	const work = "that module with one entry in `main`"
	b.compare(comparison{work: work + ", after an edit to it", beside: vet, goal: "none", ours: edited(b.tool), theirs: edited("go", "vet")})
	b.compare(comparison{
		work: work + ", built but never checked", beside: vet, goal: "none", pairs: 1,
		ours: b.uncached(dir), theirs: b.vetAfresh(dir, "./..."),
	})
}
