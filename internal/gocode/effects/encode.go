package effects

import (
	"encoding/binary"
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/library/packs"
)

// formatVersion is the first number of an encoded package.
const formatVersion = 1

// A Package holds the summaries of one package, sorted by ID.
type Package struct {
	Std       bool
	Release   packs.Release // set only where some pack is for a version of the module
	Summaries []*Summary

	// Failure is why the analysis broke off, and is not encoded. The summaries then assume the worst of each call,
	// but show no workers, escapes or paths to operations, so no proof may rest on them.
	Failure error
}

// Encode returns the package as Index.Add takes it.
//
// All numbers are varints. After the version, Release and Std come the sorted strings, each as the length that it
// shares with the one before and the rest. Then come the codes and the summaries, each behind its length,
// so that a reader decodes only those that it needs.
func (p *Package) Encode() []byte {
	e := &encoder{strings: map[string]int{"": 0}, codes: map[string]int{}}
	e.records(p) // only to collect the strings
	sorted := slices.Sorted(maps.Keys(e.strings))

	e.out = nil
	e.number(formatVersion)
	for _, part := range []string{p.Release.Module, p.Release.Version} {
		e.sized(func() { e.out = append(e.out, part...) })
	}
	e.flags(p.Std)
	e.number(len(sorted))
	previous := ""
	for i, s := range sorted {
		e.strings[s] = i
		common := 0
		for common < min(len(s), len(previous)) && s[common] == previous[common] {
			common++
		}
		e.number(common)
		e.number(len(s) - common)
		e.out = append(e.out, s[common:]...)
		previous = s
	}
	e.records(p)
	return slices.Clip(e.out)
}

type encoder struct {
	out      []byte
	strings  map[string]int
	codes    map[string]int
	codeList []Code
}

func (e *encoder) records(p *Package) {
	e.number(len(p.Summaries))
	for _, s := range p.Summaries {
		e.text(string(s.ID))
		e.sized(func() { e.summary(s) })
	}
	e.number(len(e.codeList))
	for _, c := range e.codeList {
		e.sized(func() { e.code(c) })
	}
}

func (e *encoder) sized(write func()) {
	start := len(e.out)
	write()
	e.out = slices.Insert(e.out, start, binary.AppendUvarint(nil, uint64(len(e.out)-start))...)
}

func (e *encoder) summary(s *Summary) {
	e.flags(s.doesIO, s.MayPanic, s.ReturnsShared, s.Writes.Elements, s.Writes.All, s.MakesUnknown, s.Writes.Maps,
		s.Writes.Channels, s.WritesGlobals, s.MayGoexit, s.NoReturn, s.Recovers, s.Quiet, s.MakesResults, s.Asserts, s.Generic, s.NamesOwnType,
		len(s.Sets)+len(s.Gives) > 0)
	e.number(int(s.SharedRoute))
	e.number(s.Captured)
	e.span(s.Span)
	e.texts(s.Writes.Fields)
	if len(s.Sets)+len(s.Gives) > 0 {
		e.texts(s.Sets)
		e.texts(s.Gives)
	}
	e.texts(s.TypeMethods)
	e.codeRefs(s.Makes)
	e.number(len(s.Calls))
	for _, c := range s.Calls {
		e.flags(c.Quiet, c.Invoke, c.IO != "", c.Span.IsValid(), c.Method != "" || c.Kind != Plain, c.Indirect)
		e.text(string(c.Callee) + c.IO)
		if c.Method != "" || c.Kind != Plain {
			e.text(c.Method)
			e.number(int(c.Kind))
		}
		if c.Span.IsValid() {
			e.span(c.Span)
		}
	}
	e.number(len(s.Params))
	for _, p := range s.Params {
		more := len(p.StoredIn)+len(p.Callback) > 0
		e.flags(p.Written, p.Shallow, p.Kept, p.Returned, p.Route == Wrapped, p.Route == InError, more, p.PanicsIfNil, p.Unused, p.OnlyRead)
		if !more {
			continue
		}
		e.numbers(p.StoredIn)
		e.number(len(p.Callback))
		for _, c := range p.Callback {
			e.flags(c.Reflect, c.Direct, c.Unusual, c.Cancel, c.Contracted)
			e.text(c.Method)
			e.number(c.Arity)
			e.numbers(c.Args)
			e.codeRefs(c.Passes)
			e.span(c.Span)
		}
	}
}

func (e *encoder) code(c Code) {
	e.text(string(c.Func))
	e.text(c.Type)
	e.texts(c.Embedded)
	e.number(len(c.Methods))
	for _, name := range slices.Sorted(maps.Keys(c.Methods)) {
		e.text(name)
		e.text(string(c.Methods[name]))
	}
}

func (e *encoder) codeRefs(codes []Code) {
	e.number(len(codes))
	for _, c := range codes {
		key := c.key()
		if _, ok := e.codes[key]; !ok {
			e.codes[key] = len(e.codeList)
			e.codeList = append(e.codeList, c)
		}
		e.number(e.codes[key])
	}
}

func (c Code) key() string { return string(c.Func) + c.Type }

func (e *encoder) span(s source.Span) {
	e.number(s.Line)
	if s.IsValid() {
		e.text(s.File)
		e.number(s.Column)
		e.number(s.Offset)
		e.number(s.End - s.Offset)
	}
}

func (e *encoder) number(n int) { e.out = binary.AppendUvarint(e.out, uint64(n)) }

func (e *encoder) numbers(list []int) {
	e.number(len(list))
	for _, n := range list {
		e.number(n)
	}
}

func (e *encoder) flags(flags ...bool) {
	bits := 0
	for i, set := range flags {
		if set {
			bits |= 1 << i
		}
	}
	e.number(bits)
}

func (e *encoder) text(s string) {
	n, ok := e.strings[s]
	if !ok {
		e.strings[s] = 0
	}
	e.number(n)
}

func (e *encoder) texts(list []string) {
	e.number(len(list))
	for _, s := range list {
		e.text(s)
	}
}
