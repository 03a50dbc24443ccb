package loops

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/gocode/flow"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
)

// A Naming says what an invariant above one loop would call things.
type Naming struct {
	x    *Loops
	fn   *ssa.Function
	Stmt ast.Stmt  // nil if the loop is no for statement of the package
	body token.Pos // just inside it
}

func (x *Loops) namingOf(fr *exec.Frame, loop *flow.Loop) *Naming {
	n, span := &Naming{x: x, fn: fr.Fn}, x.loopSpan(fr, loop)
	for _, stmt := range x.ForStatements() {
		if x.UserFrame(fr) != fr || x.SpanAt(stmt.Pos()).String() != span.String() {
			continue
		}
		switch stmt := stmt.(type) {
		case *ast.ForStmt:
			n.Stmt, n.body = stmt, stmt.Body.Lbrace
		case *ast.RangeStmt:
			n.Stmt, n.body = stmt, stmt.Body.Lbrace
		}
	}
	return n
}

func (n *Naming) scope() *types.Scope {
	if n.Stmt == nil {
		return n.x.Pkg.Scope()
	}
	return gossa.PackageOf(n.fn).Scope()
}

// lookup returns what a name means in Go at the loop's head.
func (n *Naming) lookup(name string) types.Object {
	if scope := n.scope().Innermost(n.body); n.Stmt != nil && scope != nil {
		_, object := scope.LookupParent(name, n.body)
		return object
	}
	return nil
}

// IsLocal reports whether a name means a local variable at the loop's head.
func (n *Naming) IsLocal(name string) bool {
	object := n.lookup(name)
	return object != nil && object.Pkg() != nil && object.Parent() != object.Pkg().Scope()
}

func (n *Naming) hidden(v ssa.Value) string { return fmt.Sprint(proof.Hidden, n.fn, " ", v.Name()) }

func (n *Naming) variable(v ssa.Value) string {
	for scope := n.scope().Innermost(n.body); scope != nil && scope != n.scope(); scope = scope.Parent() {
		for _, name := range scope.Names() {
			if object := scope.Lookup(name); object.Pos() == v.Pos() && object == n.lookup(name) {
				return name
			}
		}
	}
	return n.hidden(v)
}

// visibleFirst orders variables so that what two of them reach gets a name that an invariant can use.
func (n *Naming) visibleFirst(variables []ssa.Value) []ssa.Value {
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

func (n *Naming) rangeKey(counter ssa.Value) string {
	if stmt, ok := n.Stmt.(*ast.RangeStmt); ok && stmt.Tok == token.DEFINE && types.ExprString(stmt.Key) != "_" {
		return types.ExprString(stmt.Key)
	}
	return n.hidden(counter)
}

// state names a state variable. In a helper, state.x means the one component of the package's directives that has an x.
func (n *Naming) state(inst logic.Instance, variable string, all []logic.Instance) string {
	name, visible := inst.Alias+"."+variable, !n.IsLocal(inst.Alias)
	if n.x.Owner(n.fn) != n.x.Root.Fn || n.x.Root.Inherits() {
		name, visible = "state."+variable, !n.IsLocal("state")
		for _, contract := range n.x.Own.Contracts {
			for _, role := range contract.Roles {
				visible = visible && (role.Component == inst.Decl.Name || logic.StateIndex(n.x.World.Component(role.Component), variable) < 0)
			}
		}
		for _, other := range all {
			visible = visible && (other.Decl != inst.Decl || other.Alias == inst.Alias)
		}
	}
	if !visible || variable == catalog.Answered {
		return proof.Hidden + inst.Alias + "." + variable
	}
	return name
}

// Binder returns a name for a guessed ?binder that hides no variable.
func (n *Naming) Binder(name string) string {
	for name = strings.TrimPrefix(name, "?"); n.IsLocal(name); {
		name += "0"
	}
	return name
}
