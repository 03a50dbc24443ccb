package link

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"go/ast"
	"go/scanner"
	"go/token"
	"go/types"
	"io"
	"maps"
	"slices"
	"strings"
)

// A Token is one of Go's, or a directive, at its place in a file.
type Token struct {
	Offset, End int
	Text        string
}

// A Text is a package's source without its layout and its comments, so that it stays the same when lines move.
type Text struct {
	// Declarations is a hash of all but the bodies of functions, and the directives above those.
	Declarations []byte
	bodies       map[string][]Body // by Run or Type.Method; several only for init and _
}

// A Body is the declaration of one function.
type Body struct {
	File       *token.File
	Start, End int
	src        []byte
}

func textOf(fset *token.FileSet, files []*ast.File, contents [][]byte) *Text {
	text, hash := &Text{bodies: map[string][]Body{}}, sha256.New()
	for i, file := range files {
		handle := fset.File(file.FileStart)
		for _, group := range file.Comments {
			for _, comment := range group.List {
				if strings.HasPrefix(comment.Text, "//go:") {
					fmt.Fprintln(hash, comment.Text)
				}
			}
		}
		fmt.Fprintln(hash, "package", file.Name.Name)
		for _, decl := range file.Decls {
			part := Body{handle, handle.Offset(decl.Pos()), handle.Offset(decl.End()), contents[i]}
			if fn, ok := decl.(*ast.FuncDecl); ok && fn.Body != nil {
				text.bodies[localName(fn)] = append(text.bodies[localName(fn)], part)
				part.End = handle.Offset(fn.Body.Lbrace) + 1
			}
			part.write(hash)
		}
	}
	text.Declarations = hash.Sum(nil)[:hashSize]
	return text
}

func localName(fn *ast.FuncDecl) string {
	if fn.Recv == nil || len(fn.Recv.List) == 0 {
		return fn.Name.Name
	}
	receiver, _, _ := strings.Cut(strings.Trim(types.ExprString(fn.Recv.List[0].Type), "(*)"), "[")
	return receiver + "." + fn.Name.Name
}

// Body returns the one declaration of a function, which is named as Run or Type.Method.
func (t *Text) Body(name string) (Body, bool) {
	if len(t.bodies[name]) != 1 {
		return Body{}, false
	}
	return t.bodies[name][0], true
}

// Bodies returns a hash of the bodies of all functions.
func (t *Text) Bodies() []byte {
	hash := sha256.New()
	for _, name := range slices.Sorted(maps.Keys(t.bodies)) {
		for _, body := range t.bodies[name] {
			body.write(hash)
		}
	}
	return hash.Sum(nil)
}

// Hash returns a hash of the function's tokens.
func (b Body) Hash() []byte {
	hash := sha256.New()
	b.write(hash)
	return hash.Sum(nil)
}

func (b Body) write(w io.Writer) {
	var data []byte
	for _, t := range b.Tokens() {
		data = append(binary.AppendUvarint(data, uint64(len(t.Text))), t.Text...)
	}
	_, _ = w.Write(data) // a hash does not fail
}

// Tokens returns those of the declaration, with the directives in it.
func (b Body) Tokens() (tokens []Token) {
	var s scanner.Scanner
	file := token.NewFileSet().AddFile("", -1, b.End-b.Start)
	s.Init(file, b.src[b.Start:b.End], nil, scanner.ScanComments)
	for {
		pos, kind, text := s.Scan()
		switch {
		case kind == token.EOF:
			return tokens
		case kind == token.COMMENT && !strings.Contains(text, "igloo"):
			continue
		case text == "" || kind == token.SEMICOLON:
			text = kind.String()
		}
		offset := b.Start + file.Offset(pos)
		tokens = append(tokens, Token{offset, offset + len(text), text})
	}
}
