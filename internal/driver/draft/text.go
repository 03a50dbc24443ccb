package draft

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"slices"
	"strconv"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/printer"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
)

// insertions returns the lines that write a guess into the source.
func (g guess) insertions() []insertion {
	t := g.target
	at, top := t.position(t.decl.Pos()), t.position(t.decl.Pos())
	if t.decl.Doc != nil {
		top = t.position(t.decl.Doc.Pos())
	}
	directives := []line{{text: "//igloo:implements " + g.component + "()"}}
	if g.observe != nil {
		directives = append(directives, line{text: "//igloo:observe " + g.observe.String()})
	}
	all := []insertion{g.imports(), {file: top.Filename, above: top.Line, lines: g.block()}, {file: at.Filename, above: at.Line, lines: directives, areDirectives: true}}
	for _, c := range g.calls {
		if c.op != "" && c.Declared.IsValid() {
			all = append(all, insertion{c.Declared.File, c.Declared.Line, []line{{"//igloo:" + c.performs(), c.Name}}, true})
		}
	}
	return all
}

// imports returns a blank import of each package that the block names, and that its file does not import by that name.
func (g guess) imports() insertion {
	t := g.target
	last := t.file.Name.End()
	for _, decl := range t.file.Decls {
		if imports, ok := decl.(*ast.GenDecl); ok && imports.Tok == token.IMPORT {
			last = imports.End()
		}
	}
	known := []string{t.pkg, spec.BuiltinPath}
	for _, imported := range t.file.Imports {
		if path, _ := strconv.Unquote(imported.Path.Value); imported.Name == nil || imported.Name.Name == "_" {
			known = append(known, path)
		}
	}
	var lines []line
	add := func(path, owner string) {
		if !slices.Contains(known, path) {
			known, lines = append(known, path), append(lines, line{"import _ " + strconv.Quote(path), owner})
		}
	}
	for _, c := range g.calls {
		for i, path := range c.Imports {
			if c.op != "" || i == 0 {
				add(path, c.Name)
			}
		}
	}
	for _, op := range g.ops {
		add(op.Package(), op.Short())
	}
	if lines != nil {
		slices.SortFunc(lines, func(a, b line) int { return cmp.Compare(a.text, b.text) })
		lines = slices.Insert(lines, 0, line{})
	}
	return insertion{file: t.position(last).Filename, above: t.position(last).Line + 1, lines: lines}
}

func (g guess) block() []line {
	var ops, externs, others, clauses []line
	var names []string
	for _, op := range g.ops {
		decl := library.Operations().Ops[op]
		if decl == nil {
			decl = g.world.Op(op)
		}
		name := op.Short()
		if op.Package() == spec.BuiltinPath {
			name = "igloo." + name
		} else if op.Package() != g.target.pkg {
			name = printer.PackageName(op.Package()) + "." + name
		}
		clause := signature(name, decl.Outputs, decl.Inputs, func(v spec.Var) string { return v.Name })
		names, clauses = append(names, name), append(clauses, line{"\ton " + clause, op.Short()})
	}
	for _, c := range g.calls {
		if c.op == "" {
			if !slices.ContainsFunc(others, func(l line) bool { return l.text == "quiet "+c.quiet }) {
				others = append(others, line{"quiet " + c.quiet, c.Name})
			}
			continue
		}
		ops = append(ops, line{"op " + c.signature(func(v value) string { return v.name + " " + v.sort }), c.Name})
		names, clauses = append(names, c.op), append(clauses, line{"\ton " + c.signature(func(v value) string { return v.name }), c.Name})
		if c.Extern != "" {
			externs = append(externs, line{c.Extern, c.Name}, line{"\t" + c.performs(), c.Name})
		}
	}
	names = slices.DeleteFunc(names, func(name string) bool { return !slices.Contains(g.excused, name[strings.LastIndex(name, ".")+1:]) })
	if len(names) > 0 {
		others = append(others, line{text: fmt.Sprintf("unverified %s %q", strings.Join(names, ", "), "only "+g.target.name+" is proved so far")})
	}
	component := slices.Concat([]line{{text: "component " + g.component + "() {"}}, clauses, []line{{text: "}"}})
	block := []line{{text: "/*igloo"}}
	for _, paragraph := range [][]line{ops, externs, others} {
		if len(paragraph) > 0 {
			block = append(append(block, paragraph...), line{})
		}
	}
	return append(append(block, component...), line{text: "*/"}, line{})
}

func signature[V any](name string, outputs, inputs []V, spell func(V) string) string {
	list := func(values []V) string {
		var words []string
		for _, v := range values {
			words = append(words, spell(v))
		}
		return "(" + strings.Join(words, ", ") + ")"
	}
	if len(inputs) == 0 {
		return name + list(outputs)
	}
	return name + list(outputs) + " " + list(inputs)
}

// A value is an output or an input of a call's operation.
type value struct{ name, sort, expr string }

func (c call) performs() string {
	return "performs " + c.signature(func(v value) string { return v.expr })
}

// signature writes the call's operation, which has the parameters and the results that a guard can read.
func (c call) signature(spell func(value) string) string {
	var outputs, inputs []value
	add := func(values []value, p finding.Param) []value {
		v := value{p.Name, p.Type, p.Name}
		switch p.Type {
		case "":
			return values
		case "[]byte":
			v.sort, v.expr = "string", "string("+p.Name+")"
		case "error":
			v.name, v.sort, v.expr = "ok", "bool", p.Name+" == nil"
		}
		for slices.ContainsFunc(slices.Concat(outputs, inputs), func(other value) bool { return other.name == v.name }) {
			v.name += "2"
		}
		return append(values, v)
	}
	for _, p := range c.Params {
		if p.Name != "" && p.Type != "error" {
			outputs = add(outputs, p)
		}
	}
	for i, p := range c.Results {
		if p.Name == "" && len(c.Results) == 1 {
			p.Name = "result"
		} else if p.Name == "" {
			p.Name = "result" + strconv.Itoa(i)
		}
		inputs = add(inputs, p)
	}
	return signature(c.op, outputs, inputs, spell)
}
