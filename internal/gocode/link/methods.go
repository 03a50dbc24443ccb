package link

import (
	"bytes"
	"encoding/binary"
	"go/ast"
	"go/token"
	"go/types"
	"hash/crc32"
	"maps"
	"slices"
	"strings"

	"golang.org/x/tools/go/types/typeutil"
)

// A MethodFilter tells which packages cannot hold an implementation of an interface, so that their source need not be read.
// It is a list of hashes, each of a method's name and signature.
type MethodFilter []byte

// MayImplement reports whether the filter has every method of an interface.
func (f MethodFilter) MayImplement(iface *types.Interface) bool {
	has := func(hash uint32) bool {
		wanted := binary.BigEndian.AppendUint32(nil, hash)
		for entry := range slices.Chunk(f, len(wanted)) {
			if bytes.Equal(entry, wanted) {
				return true
			}
		}
		return false
	}
	for method := range iface.Methods() {
		if !has(hashOf(method.Name(), method.Signature())) && !has(hashOf(method.Name(), nil)) {
			return false
		}
	}
	return true
}

// methodsOf returns the filter of the types that a package declares and, outside the standard library, of all that its code uses.
func methodsOf(pkg Package, std bool) (filter MethodFilter) {
	hashes := map[uint32]bool{}
	var seen typeutil.Map
	note := func(t types.Type) {
		if pointer, ok := types.Unalias(t).(*types.Pointer); ok {
			t = pointer.Elem()
		}
		switch t := types.Unalias(t).(type) {
		case *types.Named, *types.Struct:
			if types.IsInterface(t) || seen.Set(t, true) != nil {
				return
			}
			for selection := range types.NewMethodSet(types.NewPointer(t)).Methods() {
				method := selection.Obj().(*types.Func)
				if isGeneric(t) || method.Origin() != method {
					hashes[hashOf(method.Name(), nil)] = true
				} else {
					hashes[hashOf(method.Name(), method.Signature())] = true
				}
			}
		}
	}
	for _, object := range pkg.Info.Defs {
		if name, ok := object.(*types.TypeName); ok {
			note(name.Type())
		}
	}
	if !std {
		eachUsedType(pkg, note)
	}
	for _, hash := range slices.Sorted(maps.Keys(hashes)) {
		filter = binary.BigEndian.AppendUint32(filter, hash)
	}
	return filter
}

// eachUsedType visits the types of a package's expressions, and of the values that it handles with no expression of
// their own: one of several results, what a range yields, and a type argument that is inferred.
func eachUsedType(pkg Package, visit func(types.Type)) {
	visitTuple := func(t types.Type) {
		tuple, _ := t.(*types.Tuple)
		for v := range tuple.Variables() {
			visit(v.Type())
		}
	}
	for _, value := range pkg.Info.Types {
		visit(value.Type)
		visitTuple(value.Type)
	}
	for _, instance := range pkg.Info.Instances {
		for arg := range instance.TypeArgs.Types() {
			visit(arg)
		}
	}
	var visitYielded func(types.Type)
	visitYielded = func(ranged types.Type) {
		switch t := ranged.Underlying().(type) {
		case *types.Pointer: // to an array
			visitYielded(t.Elem())
		case *types.Map:
			visit(t.Key())
			visit(t.Elem())
		case interface{ Elem() types.Type }:
			visit(t.Elem())
		case *types.Signature:
			for param := range t.Params().Variables() {
				if yield, ok := param.Type().Underlying().(*types.Signature); ok {
					visitTuple(yield.Params())
				}
			}
		case *types.Interface: // the constraint of a type parameter
			for embedded := range t.EmbeddedTypes() {
				visitYielded(embedded)
			}
		case *types.Union:
			for term := range t.Terms() {
				visitYielded(term.Type())
			}
		}
	}
	for node := range pkg.Info.Scopes {
		if loop, ok := node.(*ast.RangeStmt); ok && loop.Tok == token.ASSIGN {
			visitYielded(pkg.Info.TypeOf(loop.X))
		}
	}
}

func isGeneric(t types.Type) bool {
	named, ok := t.(*types.Named)
	return ok && named.TypeParams().Len() > 0
}

// hashOf hashes a method. A nil signature stands for any, as a generic method's may be.
func hashOf(name string, signature *types.Signature) uint32 {
	var text strings.Builder
	text.WriteString(name)
	if signature != nil {
		for _, tuple := range []*types.Tuple{signature.Params(), signature.Results()} {
			text.WriteString(";")
			for v := range tuple.Variables() {
				text.WriteString(outlineOf(v.Type()) + ",")
			}
		}
	}
	return crc32.ChecksumIEEE([]byte(text.String()))
}

// outlineOf returns a text that identical types share, however they are spelt.
func outlineOf(t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Basic:
		return types.Typ[t.Kind()].Name()
	case *types.Named:
		if pkg := t.Obj().Pkg(); pkg != nil {
			return pkg.Path() + "." + t.Obj().Name()
		}
		return t.Obj().Name()
	case interface{ Elem() types.Type }:
		return "of " + outlineOf(t.Elem())
	}
	return ""
}
