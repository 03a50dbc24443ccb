package library

import (
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// The rules say when a function panics on values that the library's own constructors made. In these packages a value
// that is merely declared, such as a zero log.Logger or sql.DB, makes them panic in other ways.
var (
	withConstructors = strings.Fields("os net net/http crypto/tls database/sql log log/slog")
	usableAsDeclared = strings.Fields(`net.Dialer net.ListenConfig net.Resolver crypto/tls.Config net/http.Transport net/http.Server
		net/http.ServeMux database/sql.Out database/sql.NamedArg log/slog.LevelVar log/slog.Record log/slog.Value`)
)

// NeedsConstructor reports whether t points to a struct of the standard library whose zero value is of no use.
func NeedsConstructor(t types.Type) bool {
	named := pointee(t)
	if named == nil || !slices.Contains(withConstructors, named.Obj().Pkg().Path()) || slices.Contains(usableAsDeclared, named.String()) {
		return false
	}
	record, isStruct := named.Underlying().(*types.Struct)
	return isStruct && slices.ContainsFunc(slices.Collect(record.Fields()), func(field *types.Var) bool { return !token.IsExported(field.Name()) })
}

// IsUnwrappedByOS reports whether t is one of the errors that os.IsNotExist and the like look into, with no test for nil.
func IsUnwrappedByOS(t types.Type) bool {
	named := pointee(t)
	return named != nil && slices.Contains([]string{"io/fs.PathError", "os.LinkError", "os.SyscallError"}, named.String())
}

// pointee returns the type of some package that t points to, or nil.
func pointee(t types.Type) *types.Named {
	if pointer, ok := types.Unalias(t).(*types.Pointer); ok {
		if named, ok := types.Unalias(pointer.Elem()).(*types.Named); ok && named.Obj().Pkg() != nil {
			return named
		}
	}
	return nil
}
