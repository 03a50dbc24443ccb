package iospec

import (
	"go/ast"
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

// asInBody returns the parameters for which a call of a trusted function has the effects that its body shows, and
// those of them whose memory a postcondition describes. For the other parameters the body is taken for a stub: it does
// not use them, or their memory is an input of the operation, or the contract compares it with what it was before.
//
//	//igloo:performs Recv() (string(buf[:n]))
//	func recv(buf []byte) (n int) { return 0 } // a call writes buf, though this body does not
func (c *checker) asInBody(used map[types.Object]bool, params []goVar, contract *spec.Contract) (indices, described []int) {
	before, after, inputs, stated := map[int]bool{}, map[int]bool{}, map[int]bool{}, map[int]bool{}
	for _, promise := range contract.Ensures {
		c.noteReads(promise, before, after, false)
		eachConjunct(promise, func(e *spec.Expr) {
			if !definesResult(e) {
				c.noteReads(e, before, stated, false)
			}
		})
	}
	if performs := contract.Performs; performs != nil {
		for _, input := range performs.Inputs {
			c.noteReads(input, before, inputs, false)
		}
	}
	for i, param := range params {
		if used != nil && !used[param.obj] || inputs[i] || before[i] && after[i] {
			continue
		}
		indices = append(indices, i)
		if stated[i] {
			described = append(described, i)
		}
	}
	return indices, described
}

// usedBy returns all that a function's body names. It is nil for an interface's method, where each implementation decides.
func (c *checker) usedBy(written *syntax.Contract) map[types.Object]bool {
	for _, decl := range written.File.Decls {
		if fn, ok := decl.(*ast.FuncDecl); ok && fn.Name == written.Name {
			return c.namedIn(fn.Body)
		}
	}
	return nil
}

func (c *checker) namedIn(body *ast.BlockStmt) map[types.Object]bool {
	used := map[types.Object]bool{}
	if body != nil {
		for node := range ast.Preorder(body) {
			if name, ok := node.(*ast.Ident); ok {
				used[c.info.Uses[name]] = true
			}
		}
	}
	return used
}

// definesResult recognises an equation with a result on one side, as in result == hash(string(data)).
func definesResult(e *spec.Expr) bool {
	var isResult func(e *spec.Expr) bool
	isResult = func(e *spec.Expr) bool {
		return e.Op == spec.GoResult || e.Op.ReadsGo() && len(e.Args) > 0 && isResult(e.Args[0])
	}
	return e.Op == spec.Eq && slices.ContainsFunc(e.Args, isResult)
}

// noteReads adds the parameters whose memory an expression reads under old to before, and the others to after.
func (c *checker) noteReads(e *spec.Expr, before, after map[int]bool, inRead bool) {
	switch e.Op {
	case spec.GoParam:
		after[e.Index] = after[e.Index] || inRead
	case spec.Old:
		after = before
	case spec.GoDeref, spec.GoIndex, spec.GoSeq, spec.GoHasKey, spec.GoKeys:
		inRead = true
	case spec.GoLen:
		inRead = inRead || c.isMap(e.Args[0].Type)
	}
	for _, arg := range e.Args {
		c.noteReads(arg, before, after, inRead)
	}
}
