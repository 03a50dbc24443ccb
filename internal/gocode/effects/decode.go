package effects

import (
	"encoding/binary"
	"sync"

	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/library/packs"
)

// A blob is an encoded package, of which each part is decoded when it is first needed.
// A damaged part reads as missing, which makes callers assume the worst.
type blob struct {
	mu      sync.Mutex
	data    []byte // until it is opened
	release packs.Release
	std     bool
	strings []string
	encoded map[ID][]byte
	decoded map[ID]*Summary
	codes   []lazyCode
}

type lazyCode struct {
	encoded []byte
	decoded *Code
}

// newBlob reads only the release, which is asked of every package.
func newBlob(encoded []byte) *blob {
	d := &decoder{in: encoded}
	if d.number() != formatVersion {
		return &blob{}
	}
	release := packs.Release{Module: string(d.sized()), Version: string(d.sized())}
	if d.damaged {
		return &blob{}
	}
	return &blob{data: d.in, release: release}
}

func (b *blob) isStd() bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.open()
	return b.std
}

func (b *blob) lookup(id ID) *Summary {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.open()
	if s, ok := b.decoded[id]; ok {
		return s
	}
	record, ok := b.encoded[id]
	if !ok {
		return nil
	}
	d := &decoder{blob: b, in: record}
	s := d.summary(id)
	if d.damaged {
		s = nil
	}
	b.decoded[id] = s
	return s
}

func (b *blob) open() {
	if b.decoded != nil {
		return
	}
	d := &decoder{blob: b, in: b.data}
	b.data, b.decoded = nil, map[ID]*Summary{}
	var std bool
	d.flags(&std)
	previous := ""
	b.strings = list(d, func() string {
		previous = previous[:d.below(len(previous)+1)] + string(d.sized())
		return previous
	})
	count := d.count()
	encoded := make(map[ID][]byte, count)
	for range count {
		id := ID(d.text())
		encoded[id] = d.sized()
	}
	b.codes = list(d, func() lazyCode { return lazyCode{encoded: d.sized()} })
	if !d.damaged {
		b.std, b.encoded = std, encoded
	}
}

// A decoder mirrors encoder. After an error it yields zeros.
type decoder struct {
	blob    *blob
	in      []byte
	damaged bool
}

func (d *decoder) summary(id ID) *Summary {
	s, hasFields := &Summary{ID: id}, false
	d.flags(&s.doesIO, &s.MayPanic, &s.ReturnsShared, &s.Writes.Elements, &s.Writes.All, &s.MakesUnknown, &s.Writes.Maps,
		&s.Writes.Channels, &s.WritesGlobals, &s.MayGoexit, &s.NoReturn, &s.Recovers, &s.Quiet, &s.MakesResults, &s.Asserts, &s.Generic, &s.NamesOwnType,
		&hasFields)
	s.SharedRoute = Route(d.number())
	s.Captured = d.number()
	s.Span = d.span()
	s.Writes.Fields = list(d, d.text)
	if hasFields {
		s.Sets, s.Gives = list(d, d.text), list(d, d.text)
	}
	s.TypeMethods = list(d, d.text)
	s.Makes = list(d, d.codeRef)
	s.Calls = list(d, d.call)
	params := d.count()
	for range params {
		s.Params = append(s.Params, d.param(params))
	}
	return s
}

func (d *decoder) call() (c Call) {
	var isIO, hasSpan, hasKind bool
	d.flags(&c.Quiet, &c.Invoke, &isIO, &hasSpan, &hasKind, &c.Indirect)
	if isIO {
		c.IO = d.text()
	} else {
		c.Callee = ID(d.text())
	}
	if hasKind {
		c.Method, c.Kind = d.text(), CallKind(d.number())
	}
	if hasSpan {
		c.Span = d.span()
	}
	return c
}

func (d *decoder) param(params int) (p Param) {
	var wrapped, inError, more bool
	d.flags(&p.Written, &p.Shallow, &p.Kept, &p.Returned, &wrapped, &inError, &more, &p.PanicsIfNil, &p.Unused, &p.OnlyRead)
	switch {
	case wrapped:
		p.Route = Wrapped
	case inError:
		p.Route = InError
	}
	if !more {
		return p
	}
	index := func() int { return d.below(params) }
	p.StoredIn = list(d, index)
	p.Callback = list(d, func() (c Callback) {
		d.flags(&c.Reflect, &c.Direct, &c.Unusual, &c.Cancel, &c.Contracted)
		c.Method, c.Arity = d.text(), d.number()
		c.Args = list(d, index)
		c.Passes = list(d, d.codeRef)
		c.Span = d.span()
		return c
	})
	return p
}

func (d *decoder) codeRef() Code {
	n := d.below(len(d.blob.codes))
	if d.damaged {
		return Code{}
	}
	lazy := &d.blob.codes[n]
	if lazy.decoded == nil {
		inner := &decoder{blob: d.blob, in: lazy.encoded}
		c := inner.code()
		if inner.damaged {
			d.damaged = true
			return Code{}
		}
		lazy.decoded = &c
	}
	return *lazy.decoded
}

func (d *decoder) code() Code {
	c := Code{Func: ID(d.text()), Type: d.text(), Embedded: list(d, d.text)}
	if count := d.count(); count > 0 {
		c.Methods = make(map[string]ID, count)
		for range count {
			name := d.text()
			c.Methods[name] = ID(d.text())
		}
	}
	return c
}

func (d *decoder) span() (s source.Span) {
	s.Line = d.number()
	if s.IsValid() {
		s.File, s.Column, s.Offset = d.text(), d.number(), d.number()
		s.End = s.Offset + d.number()
	}
	return s
}

func (d *decoder) number() int { return d.below(1<<31 - 1) }

func (d *decoder) below(limit int) int {
	n, size := binary.Uvarint(d.in)
	if size <= 0 || n >= uint64(limit) {
		d.damaged, d.in = true, nil
		return 0
	}
	d.in = d.in[size:]
	return int(n)
}

// count reads the length of something that takes at least a byte for each element.
func (d *decoder) count() int {
	n := d.number()
	if n > len(d.in) {
		d.damaged, d.in = true, nil
		return 0
	}
	return n
}

func (d *decoder) sized() []byte {
	n := d.count()
	data := d.in[:n]
	d.in = d.in[n:]
	return data
}

func (d *decoder) flags(flags ...*bool) {
	bits := d.number()
	for i, flag := range flags {
		*flag = bits&(1<<i) != 0
	}
}

func (d *decoder) text() string {
	n := d.below(len(d.blob.strings))
	if d.damaged {
		return ""
	}
	return d.blob.strings[n]
}

func list[T any](d *decoder, element func() T) []T {
	count := d.count()
	if count == 0 {
		return nil
	}
	elements := make([]T, count)
	for i := range elements {
		elements[i] = element()
	}
	return elements
}
