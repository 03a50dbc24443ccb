package program

import (
	"go/ast"
	"go/token"
	"go/types"
	"path"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/printer"
	"github.com/iglooverify/iglooverify/internal/lang/source"
)

// indexExprs maps the positions that go/ssa gives instructions to their expressions.
func (p *Program) indexExprs() map[token.Pos]ast.Expr {
	exprs := map[token.Pos]ast.Expr{}
	for _, file := range p.allFiles() {
		for node := range ast.Preorder(file) {
			switch e := node.(type) {
			case *ast.CallExpr:
				exprs[e.Lparen] = e
			case *ast.BinaryExpr:
				exprs[e.OpPos] = e
			case *ast.IndexExpr:
				exprs[e.Lbrack] = e
			case *ast.SliceExpr:
				exprs[e.Lbrack] = e
			case *ast.TypeAssertExpr:
				exprs[e.Lparen] = e
			case *ast.SelectorExpr:
				exprs[e.Sel.Pos()] = e
			case *ast.Ident, *ast.StarExpr, *ast.UnaryExpr:
				if exprs[e.Pos()] == nil {
					exprs[e.Pos()] = e.(ast.Expr)
				}
			}
		}
	}
	return exprs
}

// A Case is one test of a switch that has a tag, or of a type switch.
type Case struct {
	Tag    ast.Expr
	Clause *ast.CaseClause
	IsLast bool // if it fails, no case matches
}

// indexCases maps the positions that go/ssa gives the tests of switches to their cases.
func (p *Program) indexCases() map[token.Pos]Case {
	cases := map[token.Pos]Case{}
	add := func(tag ast.Expr, body *ast.BlockStmt) {
		last := token.NoPos
		for _, stmt := range body.List {
			clause := stmt.(*ast.CaseClause)
			for _, e := range clause.List {
				last = e.Pos()
				cases[last] = Case{Tag: tag, Clause: clause}
			}
			cases[clause.Case] = Case{Tag: tag, Clause: clause}
		}
		if test, ok := cases[last]; ok {
			test.IsLast = true
			cases[last], cases[test.Clause.Case] = test, Case{tag, test.Clause, len(test.Clause.List) == 1}
		}
	}
	for _, file := range p.allFiles() {
		for node := range ast.Preorder(file) {
			switch s := node.(type) {
			case *ast.SwitchStmt:
				if s.Tag != nil {
					add(s.Tag, s.Body)
				}
			case *ast.TypeSwitchStmt:
				if assign, ok := s.Assign.(*ast.AssignStmt); ok {
					add(assign.Rhs[0], s.Body)
				} else {
					add(s.Assign.(*ast.ExprStmt).X, s.Body)
				}
			}
		}
	}
	return cases
}

func (p *Program) indexLoops() []ast.Stmt {
	var loops []ast.Stmt
	for _, file := range p.allFiles() {
		for node := range ast.Preorder(file) {
			switch node.(type) {
			case *ast.ForStmt, *ast.RangeStmt:
				loops = append(loops, node.(ast.Stmt))
			}
		}
	}
	return loops
}

// SpanAt returns the expression at a position of go/ssa.
func (p *Program) SpanAt(pos token.Pos) source.Span {
	if e := p.Exprs()[pos]; e != nil {
		return source.Of(p.Fset, e.Pos(), e.End())
	}
	return source.Of(p.Fset, pos, token.NoPos)
}

// ShortName writes the import paths in a name as the names that their packages have by custom.
func ShortName[S ~string](name S) string { return printer.ShortName(string(name)) }

// NameIn writes a function's name as the package's own code would.
func (p *Program) NameIn(name string) string {
	return printer.Qualify(strings.ReplaceAll(name, p.Pkg.Path()+".", ""), p.packageName)
}

// KeyIn is NameIn for a text that baselines hold, where a package goes by the last folder of its path.
func (p *Program) KeyIn(name string) string {
	return printer.Qualify(strings.ReplaceAll(name, p.Pkg.Path()+".", ""), path.Base)
}

// packageName returns the name that a package declares, or else its name by custom.
func (p *Program) packageName(path string) string {
	if name, known := p.packageNames.Load(path); known {
		return name.(string)
	}
	name, seen := printer.PackageName(path), map[*types.Package]bool{}
	for work := []*types.Package{p.Pkg}; len(work) > 0; work = work[1:] {
		if pkg := work[0]; pkg.Path() == path && pkg.Name() != "" {
			name = pkg.Name()
			break
		} else if !seen[pkg] {
			seen[pkg], work = true, append(work, pkg.Imports()...)
		}
	}
	p.packageNames.Store(path, name)
	return name
}

// longChain is the most calls of a chain that are shown.
const longChain = 8

// ChainNotes writes a chain of calls as the notes of a finding.
func (p *Program) ChainNotes(from effects.ID, chain []effects.Call) []finding.Note {
	var notes []finding.Note
	for _, call := range chain {
		text := p.NameIn(string(from)) + " calls " + p.NameIn(string(call.Callee))
		if first, _, _ := strings.Cut(call.IO, " "); call.Callee == "" && strings.HasSuffix(first, "ing") {
			text = p.NameIn(string(from)) + " does I/O by " + call.IO
		} else if call.Callee == "" {
			text = p.NameIn(string(from)) + " makes " + call.IO
		} else if call.Kind != effects.Plain || call.Indirect {
			text = p.NameIn(string(from)) + " hands " + p.NameIn(string(call.Callee)) + " to code that may call it"
		}
		if p.Effects.Std(from) { // its files are not the user's, and differ between machines
			notes = append(notes, finding.Note{Text: text})
		} else {
			notes = append(notes, finding.Note{Span: call.Span, Text: text})
		}
		from = call.Callee
	}
	return Shorten(notes)
}

// Shorten leaves out the middle of a long chain of calls.
func Shorten(notes []finding.Note) []finding.Note {
	if len(notes) > longChain {
		notes = slices.Concat(notes[:longChain-2], []finding.Note{{Text: "and so on, until"}}, notes[len(notes)-1:])
	}
	return notes
}

func (p *Program) allFiles() (files []*ast.File) {
	for _, pkg := range p.packages {
		files = append(files, pkg.Files...)
	}
	return files
}
