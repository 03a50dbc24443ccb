package effects

import (
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/iglooverify/iglooverify/internal/library/packs"
)

// An Index finds the summaries of a set of packages. It is safe for concurrent use.
type Index struct {
	mu       *sync.RWMutex
	packages map[string]*blob
	watch    func(ID) // if set, it hears of each look-up

	edit   func(*Summary) *Summary // see Edited
	edited *sync.Map               // ID to *Summary
}

// NewIndex returns an index of no packages.
func NewIndex() *Index { return &Index{mu: new(sync.RWMutex), packages: map[string]*blob{}} }

// Add records the result of Package.Encode under the package's types.Package.Path.
// It is decoded on first use, and must not change.
func (x *Index) Add(path string, encoded []byte) {
	x.mu.Lock()
	defer x.mu.Unlock()
	x.packages[path] = newBlob(encoded)
}

func (x *Index) blob(path string) *blob {
	if x == nil {
		return nil
	}
	x.mu.RLock()
	defer x.mu.RUnlock()
	return x.packages[path]
}

func (x *Index) paths() []string {
	x.mu.RLock()
	defer x.mu.RUnlock()
	return slices.Sorted(maps.Keys(x.packages))
}

// Lookup returns a function's summary, which must not be changed. Where it returns nil, assume the worst.
func (x *Index) Lookup(id ID) *Summary {
	if b := x.blob(id.Package()); b != nil {
		if x.watch != nil {
			x.watch(id)
		}
		return x.afterEdit(b.lookup(id))
	}
	return nil
}

func (x *Index) afterEdit(s *Summary) *Summary {
	if s == nil || x.edit == nil {
		return s
	}
	edited, ok := x.edited.Load(s.ID)
	if !ok {
		edited, _ = x.edited.LoadOrStore(s.ID, x.edit(s))
	}
	return edited.(*Summary)
}

// Edited returns an index of the same packages, which gives for each summary what edit makes of it.
func (x *Index) Edited(edit func(*Summary) *Summary) *Index {
	return &Index{mu: x.mu, packages: x.packages, edit: func(s *Summary) *Summary { return edit(x.afterEdit(s)) }, edited: new(sync.Map)}
}

// IDs returns, in order, the functions, methods and literals of a package that have summaries.
func (x *Index) IDs(path string) (ids []ID) {
	b := x.blob(path)
	if b == nil {
		return nil
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.open()
	for id := range b.encoded {
		if _, suffix, _ := strings.Cut(string(id), "$"); strings.Trim(suffix, "$0123456789") == "" {
			ids = append(ids, id)
		}
	}
	slices.Sort(ids)
	return ids
}

// Releases returns, by path, the release of each package whose module has a pack in some version.
func (x *Index) Releases() map[string]packs.Release {
	x.mu.RLock()
	defer x.mu.RUnlock()
	releases := map[string]packs.Release{}
	for path, b := range x.packages {
		if b.release.Module != "" {
			releases[path] = b.release
		}
	}
	return releases
}

// Std reports whether the function belongs to the standard library.
func (x *Index) Std(id ID) bool { return x.stdPackage(id.Package()) }

func (x *Index) stdPackage(path string) bool {
	b := x.blob(path)
	return b != nil && b.isStd()
}

// MayDoIO reports whether the function is unknown, or some chain of its calls that are not Quiet ends in I/O.
// What its callbacks do is not included.
func (x *Index) MayDoIO(id ID) bool {
	s := x.Lookup(id)
	return s == nil || s.doesIO
}

// A Step tells Search what to do at an edge.
type Step int

// The answers of a visitor.
const (
	Descend Step = iota // look at the callee's calls too
	Skip                // do not
	Found               // end the search with this edge
)

// Search returns a shortest chain of calls from a function to an edge for which visit answers Found, or nil.
// The visitor's quiet says that this edge, or one on the way to it, is Quiet.
func (x *Index) Search(from ID, visit func(caller *Summary, call Call, quiet bool) Step) []Call {
	type place struct {
		id    ID
		quiet bool
	}
	type arrival struct {
		place
		previous int
		by       *Call
	}
	queue := []arrival{{place: place{id: from}}}
	seen := map[place]bool{{id: from}: true}
	for i := 0; i < len(queue); i++ {
		caller := x.Lookup(queue[i].id)
		if caller == nil {
			continue
		}
		for j, call := range caller.Calls {
			next := place{call.Callee, queue[i].quiet || call.Quiet}
			switch step := visit(caller, call, next.quiet); {
			case step == Found:
				chain := []Call{call}
				for at := i; at > 0; at = queue[at].previous {
					chain = append(chain, *queue[at].by)
				}
				slices.Reverse(chain)
				return chain
			case step == Descend && call.Callee != "" && !seen[next]:
				seen[next] = true
				queue = append(queue, arrival{next, i, &caller.Calls[j]})
			}
		}
	}
	return nil
}

// Only returns an index of some of the packages.
func (x *Index) Only(paths []string) *Index {
	fewer := NewIndex()
	for _, path := range paths {
		if b := x.blob(path); b != nil {
			fewer.packages[path] = b
		}
	}
	return fewer
}

// Watched returns the same index, but one that tells of each function that is looked up in it.
func (x *Index) Watched(watch func(ID)) *Index {
	return &Index{mu: x.mu, packages: x.packages, watch: watch, edit: x.edit, edited: x.edited}
}
