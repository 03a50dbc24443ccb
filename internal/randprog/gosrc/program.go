// Package gosrc holds a random program as text, and completes, edits and type-checks that text.
package gosrc

import (
	"go/format"
	"path"
	"slices"
	"strings"
)

// A Program is a package with the one entry Run(a, b int, ...).
type Program struct {
	Spec string // the inside of its /*igloo */ block, without the wire's operations
	Code string // its Go declarations, without imports and without the wire's functions
}

// wire lists the operations that programs may use. The bodies are trusted and say nothing of what the
// runner's versions do, so a checker that looked into them would be caught.
var wire = []struct{ name, op, decl string }{
	{"send", "Send", "//igloo:performs Send(v)\nfunc send(v int) {}"},
	{"trySend", "Send", "//igloo:performs Send(v) if err == nil\nfunc trySend(v int) (err error) { return }"},
	{"maybeSend", "Send", "//igloo:performs Send(v) if err == nil else maybe\nfunc maybeSend(v int) (err error) { return }"},
	{"sendFrom", "Send", "//igloo:performs Send(*p)\nfunc sendFrom(p *int) {}"},
	{"note", "Note", "//igloo:performs Note(k, v)\nfunc note(k, v int) {}"},
	{"tryNote", "Note", "//igloo:performs Note(k, v) if ok\nfunc tryNote(k, v int) (ok bool) { return }"},
	{"recv", "Recv", "//igloo:performs Recv() (v)\nfunc recv() (v int) { return }"},
	{"tryRecv", "Recv", "//igloo:performs Recv() (v) if ok\nfunc tryRecv() (v int, ok bool) { return }"},
	{"recvInto", "Recv", "//igloo:performs Recv() (*p)\nfunc recvInto(p *int) {}"},
	{"roll", "Roll", "//igloo:performs Roll(n) (v)\nfunc roll(n int) (v int) { return }"},
	{"write", "Write", "//igloo:performs Write(string(b))\nfunc write(b []byte) {}"},
	{"pick", "", "//igloo:trusted\nfunc pick() (v int) { return }"},
	{"scribble", "", "//igloo:trusted\nfunc scribble(xs []int) {}"},
}

var operations = []struct{ name, decl string }{
	{"Send", "op Send(v int)"},
	{"Note", "op Note(k int, v int)"},
	{"Recv", "op Recv() (v int)"},
	{"Roll", "op Roll(n int) (v int) where n > 0 ==> 0 <= v && v < n"},
	{"Write", "op Write(b string)"},
	{"Mark", "ghost op Mark(k int, v int)"},
}

var libraries = []string{
	"bufio", "bytes", "cmp", "container/heap", "container/list", "context", "encoding/binary", "encoding/json",
	"errors", "fmt", "io", "iter", "maps", "math", "math/bits", "reflect", "runtime", "slices", "sort",
	"strconv", "strings", "sync", "sync/atomic", "unicode/utf8", "unsafe",
}

// Source returns the one file that the checker is given.
func (p Program) Source() string {
	var ops, funcs strings.Builder
	words := Words(p.Code + "\n" + p.Spec)
	for _, w := range wire {
		if words[w.name] {
			funcs.WriteString("\n" + w.decl + "\n")
			words[w.op] = true
		}
	}
	for _, op := range operations {
		if words[op.name] {
			ops.WriteString(op.decl + "\n")
		}
	}
	return "package p\n\n" + Imports(p.Code) + "\n/*igloo\n" + ops.String() + "\n" + strings.TrimSpace(p.Spec) + "\n*/\n\n" +
		strings.TrimSpace(p.Code) + "\n" + funcs.String()
}

// Ops returns the wire's operations that the code can perform.
func (p Program) Ops() []string {
	var ops []string
	words := Words(p.Code)
	for _, w := range wire {
		words[w.op] = words[w.op] || words[w.name]
	}
	for _, op := range operations {
		if words[op.name] {
			ops = append(ops, op.name)
		}
	}
	return ops
}

// Formatted returns the program with its code as gofmt would leave it.
func (p Program) Formatted() Program {
	const header = "package p\n\n"
	if out, err := format.Source([]byte(header + p.Code)); err == nil {
		p.Code = strings.TrimPrefix(string(out), header)
	}
	return p
}

// Imports returns the import declarations that code needs. No variable is named like a library.
func Imports(code string) string {
	var out strings.Builder
	words := Words(code)
	for _, lib := range libraries {
		if words[path.Base(lib)] {
			out.WriteString("import \"" + lib + "\"\n")
		}
	}
	return out.String()
}

// Words returns the identifiers in text, those in comments and strings too.
func Words(text string) map[string]bool {
	words := map[string]bool{}
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool {
		return !(r == '_' || '0' <= r && r <= '9' || 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z')
	}) {
		words[word] = true
	}
	return words
}

// An Edit replaces the bytes from Start up to End.
type Edit struct {
	Start, End int
	Text       string
}

// Apply makes edits that do not overlap.
func Apply(text string, edits []Edit) string {
	var out strings.Builder
	done := 0
	for _, e := range slices.SortedStableFunc(slices.Values(edits), func(a, b Edit) int { return a.Start - b.Start }) {
		out.WriteString(text[done:e.Start])
		out.WriteString(e.Text)
		done = e.End
	}
	return out.String() + text[done:]
}
