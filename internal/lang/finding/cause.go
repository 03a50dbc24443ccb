package finding

import "github.com/iglooverify/iglooverify/internal/lang/source"

// A Cause is the code whose call does some I/O that is no operation. One annotation of it mends each finding that it has.
type Cause struct {
	Name string // as an annotation of the package writes it, or as the call does if no annotation can

	// These say where a contract for it would stand. Both are zero if it can have none, as a parameter of func type cannot.
	Declared source.Span // of a hook or an interface's method of the package itself
	Extern   string      // else the first line of an extern

	Imports         []string // the paths of the packages that Extern names
	Params, Results []Param
}

// CanHaveContract reports whether an annotation can make the code an operation.
func (c *Cause) CanHaveContract() bool { return c.Declared.IsValid() || c.Extern != "" }

// A Param is a parameter or a result. Its name is empty if a contract cannot read it.
type Param struct {
	Name string
	Type string // bool, int, string, []byte or error, which is what an annotation sees; empty for all others
}

// Performed is a place at which a proof has met an operation.
type Performed struct {
	Op     string // qualified
	Span   source.Span
	Handle string // what the code calls the connection, file or the like that it acts on; empty if it has none
}
