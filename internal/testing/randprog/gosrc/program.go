// Package gosrc holds a random program as text, and completes, edits and type-checks that text.
package gosrc

import (
	"go/format"
	"regexp"
	"slices"
	"strings"
)

// A Program is a package p with the entry Run(a, b int, ...), and perhaps other packages around it.
type Program struct {
	Spec string // the inside of its /*igloo */ block, without the wire's operations

	// Code is the Go declarations of all its packages, written as if they were one: without imports, qualifiers and the
	// wire's functions. A package's marker line says that the declarations below it are that package's.
	Code string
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

// complete returns the program's own operations, and the wire's functions that it uses.
func (p Program) complete() (ops []Operation, funcs string) {
	words := Words(p.Code + "\n" + p.Spec)
	for _, w := range wire {
		if words[w.name] {
			funcs += "\n" + w.decl + "\n"
			words[w.op] = true
		}
	}
	for _, op := range Operations {
		if op.decl != "" && words[op.Name] {
			ops = append(ops, op)
		}
	}
	return ops, funcs
}

// Ops returns the program's own operations that the code can perform, and the ready-made ones that the specification names.
func (p Program) Ops() []string {
	var ops []string
	words := Words(p.Code)
	for _, w := range wire {
		words[w.op] = words[w.op] || words[w.name]
	}
	for _, op := range Operations {
		if words[op.Name] || op.ReadyMade() && strings.Contains(p.Spec, op.Name+"(") {
			ops = append(ops, op.Name)
		}
	}
	return ops
}

var entryHead = regexp.MustCompile(`(?m)^func Run\((.*)\) \{`)

// Params returns the names of the entry's parameters.
func (p Program) Params() []string {
	var names []string
	if head := entryHead.FindStringSubmatch(p.Code); head != nil {
		for param := range strings.SplitSeq(head[1], ",") {
			names = append(names, strings.Fields(param)[0])
		}
	}
	return names
}

// Really returns code as it is run. A line "//really: statement" says what a function that is trusted to perform
// an operation does, out of the checker's sight.
func Really(code string) string { return strings.ReplaceAll(code, "//really: ", "") }

// Formatted returns the program with its code as gofmt would leave it.
func (p Program) Formatted() Program {
	const header = "package p\n\n"
	if out, err := format.Source([]byte(header + p.Code)); err == nil {
		p.Code = strings.TrimPrefix(string(out), header)
	}
	return p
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
