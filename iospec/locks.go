package iospec

import (
	"go/ast"
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

// structEnv returns the scope of the directives above a field, in which the struct's other fields have plain names.
func (c *checker) structEnv(place syntax.Place) *env {
	v := &env{file: place.File(), context: inStruct, owner: c.info.TypeOf(place.Outer(1).(*ast.StructType))}
	if decl, ok := place.Outer(2).(*ast.TypeSpec); ok && c.info.Defs[decl.Name] != nil {
		v.owner, v.scope = c.info.Defs[decl.Name].Type(), c.info.Scopes[decl]
	}
	return v
}

func (c *checker) locks() {
	for _, written := range c.parsed.Locks {
		first := written.Directives[0]
		t := c.info.TypeOf(written.Field.Type)
		if pointer, ok := types.Unalias(t).(*types.Pointer); ok {
			t = pointer.Elem()
		}
		name := spec.GoTypeName(t)
		if name != "sync.Mutex" && name != "sync.RWMutex" || len(written.Field.Names) > 1 {
			if !first.Broken {
				c.report(finding.Misplaced, c.span(first.Range), "in a struct, %s must stand above one sync.Mutex or sync.RWMutex", first.Keyword)
			}
			continue
		}
		v := c.structEnv(written.Place)
		directives := c.compatible(v, written.Directives)
		lock := &spec.Lock{Struct: spec.GoTypeName(v.owner), Field: name.Short(), Roles: c.roles(v, directives), Span: c.span(first.Range)}
		if len(written.Field.Names) == 1 {
			lock.Field = written.Field.Names[0].Name
		}
		v.context = inStruct
		for _, d := range directives {
			switch d.Keyword {
			case "invariant":
				lock.Invariants = append(lock.Invariants, c.assertion(v, d.Expr))
			case "protects":
				for _, name := range d.Args {
					c.protect(v, lock, name)
				}
			}
		}
		c.out.Locks = append(c.out.Locks, lock)
	}
}

func (c *checker) protect(v *env, lock *spec.Lock, name *syntax.Expr) {
	fields, n := fieldNames(v.owner), c.plain(v.file)
	switch {
	case slices.Contains(fields, name.Text):
		lock.Fields = append(lock.Fields, name.Text)
	case name.Kind == syntax.Name && c.describe(n, name.Text) == "" && !c.isBroken(n, name.Text):
		c.unknown(name.Word, func() []string { return append(namesIn(n, ops), fields...) }, "%s is neither a field of the struct nor an operation", name)
	default:
		if op, _ := c.opOrComponent(v.file, name, true, false); op != nil {
			lock.Ops = append(lock.Ops, op.Name)
		}
	}
}

func (c *checker) channel(written *syntax.Channel) {
	d := written.Directive
	if d.Broken {
		return
	}
	channel := &spec.Channel{Span: c.span(d.Range)}
	var v *env
	var elements []types.Type
	consider := func(at ast.Node, typed ast.Expr) {
		if t, ok := c.info.TypeOf(typed).Underlying().(*types.Chan); ok {
			elements, channel.At = append(elements, t.Elem()), c.spanOf(at)
		}
	}
	if written.Field != nil {
		v = c.structEnv(written.Place)
		consider(written.Field, written.Field.Type)
	} else {
		v, channel.Func = c.envAt(written.Place, d.Pos, nil), c.funcName(written.Place.Func())
		for _, call := range written.Makes {
			consider(call, call)
		}
	}
	if len(elements) != 1 {
		c.report(finding.Misplaced, channel.Span, "carries must stand above one channel, and the code below it has %d", len(elements))
		return
	}
	channel.Value = spec.Var{Name: d.Name.Name, Type: c.fromGo(elements[0])}
	channel.Body = c.value(v.with(channel.Value), d.Expr, boolType)
	c.out.Channels = append(c.out.Channels, channel)
}
