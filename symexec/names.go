package symexec

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/flow"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/printer"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/search/infer"
)

// A naming says what an invariant above one loop would call things.
type naming struct {
	x    *run
	fn   *ssa.Function
	stmt ast.Stmt  // nil if the loop is no for statement of the package
	body token.Pos // just inside it
}

func (x *run) namingOf(fr *frame, loop *flow.Loop) *naming {
	n, span := &naming{x: x, fn: fr.fn}, x.loopSpan(fr, loop)
	for _, stmt := range x.loops() {
		if x.source(fr) != fr || x.spanAt(stmt.Pos()).String() != span.String() {
			continue
		}
		switch stmt := stmt.(type) {
		case *ast.ForStmt:
			n.stmt, n.body = stmt, stmt.Body.Lbrace
		case *ast.RangeStmt:
			n.stmt, n.body = stmt, stmt.Body.Lbrace
		}
	}
	return n
}

// lookup returns what a name means in Go at the loop's head.
func (n *naming) lookup(name string) types.Object {
	if scope := n.x.ssa.Pkg.Scope().Innermost(n.body); n.stmt != nil && scope != nil {
		_, object := scope.LookupParent(name, n.body)
		return object
	}
	return nil
}

func (n *naming) isLocal(name string) bool {
	object := n.lookup(name)
	return object != nil && object.Pkg() != nil && object.Parent() != object.Pkg().Scope()
}

func (n *naming) hidden(v ssa.Value) string { return fmt.Sprint(proof.Hidden, n.fn, " ", v.Name()) }

func (n *naming) variable(v ssa.Value) string {
	for scope := n.x.ssa.Pkg.Scope().Innermost(n.body); scope != nil && scope != n.x.ssa.Pkg.Scope(); scope = scope.Parent() {
		for _, name := range scope.Names() {
			if object := scope.Lookup(name); object.Pos() == v.Pos() && object == n.lookup(name) {
				return name
			}
		}
	}
	return n.hidden(v)
}

// visibleFirst orders variables so that what two of them reach gets a name that an invariant can use.
func (n *naming) visibleFirst(variables []ssa.Value) []ssa.Value {
	var visible, hidden []ssa.Value
	for _, v := range variables {
		if strings.HasPrefix(n.variable(v), proof.Hidden) {
			hidden = append(hidden, v)
		} else {
			visible = append(visible, v)
		}
	}
	return append(visible, hidden...)
}

func (n *naming) rangeKey(counter ssa.Value) string {
	if stmt, ok := n.stmt.(*ast.RangeStmt); ok && stmt.Tok == token.DEFINE && types.ExprString(stmt.Key) != "_" {
		return types.ExprString(stmt.Key)
	}
	return n.hidden(counter)
}

// state names a state variable. In a helper, state.x means the one component of the package's directives that has an x.
func (n *naming) state(inst logic.Instance, variable string, all []logic.Instance) string {
	name, visible := inst.Alias+"."+variable, !n.isLocal(inst.Alias)
	if outermost(n.fn) != n.x.root.fn || n.x.root.method != nil {
		name, visible = "state."+variable, !n.isLocal("state")
		for _, contract := range n.x.own.Contracts {
			for _, role := range contract.Roles {
				visible = visible && (role.Component == inst.Decl.Name || logic.StateIndex(n.x.World.Component(role.Component), variable) < 0)
			}
		}
		for _, other := range all {
			visible = visible && (other.Decl != inst.Decl || other.Alias == inst.Alias)
		}
	}
	if !visible || variable == answered {
		return proof.Hidden + inst.Alias + "." + variable
	}
	return name
}

// binder returns a name for a guessed ?binder that hides no variable.
func (n *naming) binder(name string) string {
	for name = strings.TrimPrefix(name, "?"); n.isLocal(name); {
		name += "0"
	}
	return name
}

// A guessedLoop is a cut loop with what its invariants are guessed from.
type guessedLoop struct {
	record  *proof.Loop
	probe   func() *infer.Loop
	source  *infer.Loop // once it has been probed
	names   *naming
	holding *spec.Expr
	guessed bool // which chunks it holds
}

// guesser returns the source of a loop's candidate invariants. The snapshots are its head, its entry and its end.
func (x *run) guesser(fr *frame, loop *flow.Loop, snapshots []*snapshot, record *proof.Loop, time int) func(int, []*term.Term) []proof.Candidate {
	saved, g := *fr, &guessedLoop{record: record}
	g.holding, g.guessed = x.guesses.holding[fr.context]
	if counter := rangeCounter(loop); counter != nil && variableName(counter) == "rangeint.iter" {
		for _, s := range snapshots[1:] {
			record.Untested = append(record.Untested, cmp.Or(s.st.path.parent, s.st.path).cond)
		}
	}
	g.probe = func() *infer.Loop {
		g.names = x.namingOf(&saved, loop)
		source := x.probe(&saved, loop, snapshots, g.names)
		scalars := [][]proof.Probe{source.Probes}
		for _, component := range source.Components {
			scalars = append(scalars, component.State)
		}
		source.Vocabulary = record.Observe(x.m, time, source.Collections, scalars...)
		source.Goals, source.First = x.ledger.Goals(), record.Obligations
		source.Earlier, source.Later = x.ledger.Conditions[:record.Conditions], x.ledger.Conditions[record.Conditions:]
		return source
	}
	x.guesses.loops = append(x.guesses.loops, g)
	return func(level int, proved []*term.Term) []proof.Candidate {
		if g.source == nil {
			var all []*infer.Loop
			for _, other := range x.guesses.loops {
				other.source = other.probe()
				all = append(all, other.source)
			}
			infer.Link(all, x.ledger.Used())
		}
		return g.source.Guess(level, proved)
	}
}

func (x *run) probe(fr *frame, loop *flow.Loop, snapshots []*snapshot, names *naming) *infer.Loop {
	p := x.newProber()
	for _, s := range snapshots {
		p.states = append(p.states, s.st)
	}
	p.variables(fr, loop, names)
	source := &infer.Loop{
		Logic: x.logic, Collections: p.collections, IsLocal: x.isOwnSort,
		InScope: func(name string) bool {
			return names.isLocal(name) || snapshots[0].binders[name] != nil || snapshots[0].binders["?"+name] != nil
		},
		IsFunc: func(f *term.Func) bool {
			decl := x.own.Funcs[spec.Name(x.Pkg.Path()+"."+f.Name)]
			return decl != nil && len(decl.Params) == len(f.Params) && f.Lo == nil && !names.isLocal(f.Name)
		},
	}
	for c, inst := range p.states[0].components {
		component := infer.Component{Instance: inst}
		for j, v := range inst.Decl.State {
			component.State = append(component.State, proof.Probe{
				Name: names.state(inst, v.Name, p.states[0].components), Type: v.Type,
				At: p.each(func(i int) *term.Term { return p.states[i].components[c].State[j] }),
			})
		}
		source.Components = append(source.Components, component)
		p.minor(proof.Hidden+"held "+inst.Alias, func(i int) *term.Term { return p.states[i].components[c].Held })
		for j, param := range inst.Decl.Params {
			p.probes = append(p.probes, proof.Probe{
				Name: proof.Hidden + inst.Alias + " " + param.Name, Type: param.Type, At: p.each(func(int) *term.Term { return inst.Args[j] }),
			})
		}
	}
	for _, name := range slices.Sorted(maps.Keys(snapshots[0].binders)) {
		if values := p.each(func(i int) *term.Term { return snapshots[i].binders[name] }); !slices.Contains(values, nil) {
			probe := proof.Probe{Name: name, Type: snapshots[0].types[name], At: values}
			if strings.HasPrefix(name, "?") {
				probe.Name = names.binder(name)
			}
			p.probes = append(p.probes, probe)
		}
	}
	source.Probes = p.probes
	return source
}

// isOwnSort reports whether a sort is that of a struct, an option, or a sum type of the package.
func (x *run) isOwnSort(sort *term.Sort) bool {
	words := strings.Fields(sort.Name)
	return len(words) < 2 || words[0] != "("+string(rune('a'+spec.Sum)) || spec.Name(words[1]).Package() == x.Pkg.Path()
}

// holdingText returns the guess at which predicate instance the loop holds, or "" if there is none to write down.
func (g *guessedLoop) holdingText(x *run) string {
	if g.holding == nil || g.holding.Args[1].Decl.Package() != x.Pkg.Path() {
		return ""
	}
	return printer.Rename(g.holding, g.names.binder)
}

// inferredLines returns the invariants that the proofs use, as lines to paste.
func (t *trial) inferredLines() []finding.Note {
	var needed []*proof.Invariant
	if t.level > 0 {
		needed = t.checker().Needed(slices.DeleteFunc(slices.Clone(t.ledger.Obligations), func(o *proof.Obligation) bool {
			return slices.Contains(t.open, o) || !slices.Contains(t.unaided, o)
		}))
	}
	var lines []finding.Note
	for _, record := range t.ledger.Loops {
		g := t.guesses.loops[slices.IndexFunc(t.guesses.loops, func(g *guessedLoop) bool { return g.record == record })]
		if g.names == nil && g.holding != nil {
			g.probe()
		}
		if g.names == nil || g.names.stmt == nil || g.holding != nil && g.holdingText(t.run) == "" {
			continue
		}
		texts := []string{g.holdingText(t.run)}
		for _, inv := range needed {
			// A helper's loop runs once for each call, and a line above it must hold in all.
			if inv.Loop == record && t.checker().Writable(inv) && !slices.ContainsFunc(t.ledger.Loops, func(other *proof.Loop) bool {
				return other != record && other.Span == record.Span && !other.Has(inv.Text())
			}) {
				texts = append(texts, inv.Text())
			}
		}
		for _, text := range texts {
			if line := (finding.Note{Span: record.Span, Text: "//igloo:invariant " + text}); text != "" && !slices.Contains(lines, line) {
				lines = append(lines, line)
			}
		}
	}
	return lines
}
