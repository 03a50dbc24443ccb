package effects

import (
	"go/token"
	"slices"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/internal/testing/stdprobe/host"
)

// through names, for a pattern that matches nothing which a program can call, the functions that exercise it.
// The key is the rule's first package and the pattern, or a package of the rule alone.
var through = map[string]string{
	"internal/runtime/... **":                  "runtime.GC",
	"internal/runtime/...":                     "runtime.GC",
	"internal/runtime/atomic **":               "runtime.GC",
	"internal/runtime/syscall/... **":          "syscall.RawSyscall6",
	"internal/abi":                             "reflect.TypeOf",
	"internal/reflectlite":                     "errors.As sort.Slice",
	"internal/bytealg **":                      "bytes.Index",
	"internal/sync HashTrieMap.*":              "sync.Map.Store",
	"internal/poll":                            "os.File.Close",
	"maps clone":                               "maps.Clone",
	"slices AppendSeq$1":                       "slices.AppendSeq",
	"mime/multipart readMIMEHeader":            "mime/multipart.Reader.NextPart",
	"context AfterFunc$*":                      "context.AfterFunc",
	"context *.propagateCancel$*":              "context.WithCancel",
	"crypto/internal/constanttime boolToUint8": "crypto/subtle.ConstantTimeEq",
	"crypto/internal/sysrand Read":             "crypto/rand.Read",
	"crypto/internal/sysrand":                  "crypto/rand.Read",
	"crypto/internal/fips140/drbg":             "crypto/rand.Read",
	"crypto/internal/fips140/hmac":             "crypto/hmac.New",
	"crypto/internal/fips140 CAST":             "crypto/ed25519.Sign",
	"crypto/internal/fips140 PCT":              "crypto/ecdsa.GenerateKey",
}

func isThrough(name string) bool {
	for _, callers := range through {
		if slices.Contains(strings.Fields(callers), name) {
			return true
		}
	}
	return false
}

// TestEveryRuleIsProbed fails for a pattern, of names or of packages, that no real call has tested.
func TestEveryRuleIsProbed(t *testing.T) {
	lib, exercised := standardLibrary(t), map[ID]bool{}
	for _, s := range probedSubjects(t) {
		exercised[s.id] = exercised[s.id] || s.exercised()
	}
	needed := map[string]bool{}
	require := func(key string, part library.Rule) {
		for id, ran := range exercised {
			if ran && matches(part, id) {
				return
			}
		}
		needed[key] = true
		if through[key] == "" {
			t.Errorf("no call exercised %s in %s: give the probe arguments for it, or add %q to through", part.Names, part.Packages, key)
			return
		}
		for name := range strings.FieldsSeq(through[key]) {
			// A function that only rules describe has no edges to follow.
			if caller := lib.find(t, name).ID; exercised[caller] && (library.IsOpaquePackage(caller.Package()) || lib.reaches(caller, part)) {
				return
			}
		}
		t.Errorf("%s in %s is tested through %s, which was not exercised or does not reach it", part.Names, part.Packages, through[key])
	}
	for _, r := range library.Rules() {
		for _, pattern := range r.Names {
			require(r.Packages[0]+" "+pattern, library.Rule{Packages: r.Packages, Names: []string{pattern}})
		}
		for _, pkg := range r.Packages {
			part := library.Rule{Packages: []string{pkg}, Names: r.Names}
			if len(r.Packages) > 1 && slices.ContainsFunc(lib.summaries, func(s *Summary) bool { return matches(part, s.ID) }) {
				require(pkg, part)
			}
		}
	}
	for key := range through {
		if !needed[key] {
			t.Errorf("through has %q, which no rule needs", key)
		}
	}
}

// reaches reports whether a function calls or makes one that the rule matches.
func (lib *summarised) reaches(from ID, r library.Rule) bool {
	isRuled := func(id ID) bool { return matches(r, id) }
	return slices.ContainsFunc(literalsOf(lib.index.Lookup(from)), isRuled) || lib.index.Search(from, func(caller *Summary, call Call, _ bool) Step {
		if call.Callee != "" && isRuled(call.Callee) || slices.ContainsFunc(literalsOf(caller), isRuled) {
			return Found
		}
		return Descend
	}) != nil
}

// literalsOf lists the function values that a function returns, or hands to its callbacks.
func literalsOf(s *Summary) (ids []ID) {
	codes := slices.Clone(s.Makes)
	for _, p := range s.Params {
		for _, c := range p.Callback {
			codes = append(codes, c.Passes...)
		}
	}
	for _, c := range codes {
		if c.Func != "" {
			ids = append(ids, c.Func)
		}
	}
	return ids
}

// Code after a call that never returns is dead, and so proved. A body that the compiler replaces may look like one.
func TestOnlyTheseFunctionsNeverReturn(t *testing.T) {
	want := strings.Fields(`log.Fatal log.Fatalf log.Fatalln log.Panic log.Panicf log.Panicln os.Exit runtime.Goexit syscall.Exit testing.Main
		(*log.Logger).Fatal (*log.Logger).Fatalf (*log.Logger).Fatalln (*log.Logger).Panic (*log.Logger).Panicf (*log.Logger).Panicln`)
	for _, s := range standardLibrary(t).summaries {
		if !s.NoReturn || !host.IsImportable(s.ID.Package()) || strings.Contains(string(s.ID), "$") {
			continue
		}
		isHidden := slices.ContainsFunc(strings.Split(shortName(s.ID), "."), func(name string) bool { return !token.IsExported(name) })
		if !isHidden && !slices.Contains(want, string(s.ID)) {
			t.Errorf("%s is taken never to return", s.ID)
		}
	}
}

// TestProbeCatchesWrongRules adds one wrong rule at a time. The first few give what the first release said.
func TestProbeCatchesWrongRules(t *testing.T) {
	type change = func(*draft)
	edit := func(edits ...library.Edit) change { return func(d *draft) { d.apply(edits...) } }
	onParams := func(which library.Param, f func(*Param)) change {
		return func(d *draft) { forParams(d, which, func(_ int, p *Param) { f(p) }) }
	}
	acceptsNil := onParams(library.Every, func(p *Param) { p.PanicsIfNil = false })
	changed := func(which library.Param, f func(*Callback)) change {
		return onParams(which, func(p *Param) {
			for i := range p.Callback {
				f(&p.Callback[i])
			}
		})
	}
	skips := func(which library.Param, method string) change {
		return onParams(which, func(p *Param) {
			p.Callback = slices.DeleteFunc(p.Callback, func(c Callback) bool { return c.Method == method })
		})
	}
	handsNothing := changed(library.Every, func(c *Callback) { c.Args = nil })
	lib, subjects := standardLibrary(t), probedSubjects(t)
	for _, c := range []struct {
		name  string
		wrong change
		want  string
	}{
		{"hash/crc32.Checksum", acceptsNil, "panicked"},
		{"fmt.Fprintln", acceptsNil, "panicked"},
		{"sync.Mutex.Lock", acceptsNil, "panicked"},
		{"log.Logger.SetOutput", edit(library.Unkept(1)), "kept 1"},
		{"crypto/subtle.ConstantTimeEq", edit(library.Exits), "returned"},
		{"reflect.Value.FieldByNameFunc", skips(1, ""), "called () of 1"},
		{"context.Cause", skips(0, "Err"), "called Err() of 0"},
		{"text/template.Template.Execute", handsNothing, "handed 2 to () of 0"},

		{"time.Date", edit(library.Safe), "panicked"},
		{"crypto/subtle.XORBytes", edit(library.Safe), "panicked"},
		{"encoding/json.Unmarshal", edit(library.Unwritten(1)), "wrote"},
		{"fmt.Sscan", onParams(library.Last, func(p *Param) { p.Shallow = true }), "wrote"},
		{"sync/atomic.Int64.Add", func(d *draft) { d.Writes = elementCells }, "wrote v of 0"},
		{"bytes.Buffer.Read", edit(library.OnlyReads(1)), "wrote (elements) of 1"},
		{"os.File.ReadAt", edit(library.OnlyReads(1)), "wrote (elements) of 1"},
		{"crypto/rand.Read", edit(library.Unwritten(0)), "wrote (elements) of 0"},
		{"time.AfterFunc", edit(library.Unkept(1)), "kept 1"},
		{"flag.Var", edit(library.Unkept(0)), "kept 0"},
		{"os/signal.Notify", edit(library.Unkept(0), library.Unwritten(0)), "kept 0"},
		{"encoding/asn1.Unmarshal", edit(library.Unstored(0)), "stored 0 in 1"},
		{"sync.Map.Store", edit(library.Unstored(2)), "stored 2 in 0"},
		{"bytes.NewReader", edit(library.Borrows(0)), "returned 0"},
		{"context.WithValue", edit(library.Borrows(2)), "returned 2"},
		{"fmt.Errorf", edit(library.Borrows(1)), "returned 1"},
		{"bytes.TrimSpace", onParams(0, func(p *Param) { p.Route = Wrapped }), "returned 0"},
		{"log.Default", edit(library.Unshared), "another call returned"},
		{"fmt.Sprint", skips(0, "String"), "called String() of 0"},
		{"encoding/json.Marshal", changed(0, func(c *Callback) { c.Reflect = false }), "called Marshal"},
		{"errors.Is", changed(0, func(c *Callback) { c.Direct = true }), "called"},
		{"log/slog.Logger.Error", skips(0, "Handle"), "called Handle() of 0"},
		{"os.File.Write", edit(library.Silent), "did I/O"},
		{"os.WriteFile", edit(library.Silent), "did I/O"},
		{"net.TCPConn.Read", edit(library.Silent), "did I/O"},
		{"net.UDPConn.WriteToUDP", edit(library.Silent), "did I/O"},
		{"database/sql.Tx.Commit", edit(library.Silent), "did I/O"},
		{"fmt.Scan", edit(library.Silent), "did I/O"},
		{"runtime.Goexit", edit(library.Safe), "ended its goroutine"},
		{"log.Fatal", edit(library.Blank), "ended the process"},
	} {
		at := slices.IndexFunc(subjects, func(s *subject) bool { return s.Name == c.name })
		if at < 0 {
			t.Errorf("%s was not probed", c.name)
			continue
		}
		subject, fresh := subjects[at], NewIndex()
		fresh.Add(subject.id.Package(), lib.encoded[subject.id.Package()])
		d := (&analysis{shapes: shapes{}}).newDraft(subject.id, subject.fn.Signature(), nil)
		d.Summary = fresh.Lookup(subject.id)
		c.wrong(d)
		if faults := strings.Join(subject.faults(d.Summary), "; "); !strings.Contains(faults, c.want) {
			t.Errorf("with %s as %q, the faults are %q, want %q", c.name, d.Summary, faults, c.want)
		}
	}
}
