package standalone

import (
	"bytes"
	"fmt"
	"go/parser"
	"go/scanner"
	"go/token"
	"go/types"
	"go/version"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"

	"golang.org/x/tools/go/gcexportdata"

	"github.com/iglooverify/iglooverify/internal/driver/cache"
	"github.com/iglooverify/iglooverify/internal/driver/check"
	"github.com/iglooverify/iglooverify/internal/driver/load"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
)

// maxErrors is how many errors of one package are shown, as by the compiler.
const maxErrors = 10

// typeCheck returns the package with its export data, or adds to n.errors.
func (n *node) typeCheck(names []string) (unit check.Unit, export []byte) {
	unit = check.Unit{Fset: n.checker.fset, Sizes: n.sizes(), Std: n.Std, Module: n.Module, Version: n.Version, Arch: n.program.Arch, Assembly: n.Assembly, ReadFile: n.readFile}
	defer func() { n.errors = n.errors[:min(len(n.errors), maxErrors)] }()
	// Everything below is imported first and in full, so that no shared package changes while it is read.
	imported := make(chan error, 1)
	go func() { imported <- n.importBelow() }()
	for _, name := range names {
		n.parse(&unit, name)
	}
	if err := <-imported; err != nil {
		n.fail(err)
	}
	if len(n.errors) > 0 || len(names) == 0 {
		return unit, nil
	}
	if n.summarise {
		unit.Info = check.NewInfo()
	}
	config := types.Config{
		Importer: n, Sizes: unit.Sizes, GoVersion: n.GoVersion, IgnoreFuncBodies: !n.checksBodies(),
		Error: func(err error) { n.typeError(err.(types.Error)) },
	}
	unit.Pkg, _ = config.Check(n.Path, unit.Fset, unit.Files, unit.Info)
	if len(n.errors) > 0 {
		if built, using := version.Lang(runtime.Version()), version.Lang(n.program.GoVersion); n.Std && built != "" && version.Compare(built, using) < 0 {
			n.errors = []outcome.Error{{Message: fmt.Sprintf("iglooverify was built with %s and cannot read the library of %s: install it again", built, using)}}
		}
		return unit, nil
	}
	var data bytes.Buffer
	if err := gcexportdata.Write(&data, unit.Fset, unit.Pkg); err != nil {
		n.fail(fmt.Errorf("exporting the types of %s: %w", n.Path, err))
	}
	return unit, data.Bytes()
}

// checkSyntax is all that is done for a package that needs no types, and only if it matches the patterns.
func (n *node) checkSyntax() {
	if !n.root || len(n.errors) > 0 {
		return
	}
	key := cache.KeyOf("parses", n.hashes)
	n.cached = n.options.Cache.Get(key, new(bool))
	if !n.cached {
		n.checker.work(func() {
			for _, name := range n.Files {
				n.parse(&check.Unit{Fset: token.NewFileSet()}, name)
			}
		})
	}
	if len(n.errors) > 0 {
		n.errors = n.errors[:min(len(n.errors), maxErrors)]
		return
	}
	if !n.cached && n.options.confirmed() {
		n.options.Cache.Put(key, true)
	}
	n.entry = &entry{Facts: &check.Facts{Path: n.Path}}
}

func (n *node) parse(unit *check.Unit, name string) {
	src, err := n.readFile(name)
	if err != nil {
		n.fail(err)
		return
	}
	file, err := parser.ParseFile(unit.Fset, name, src, parser.ParseComments|parser.SkipObjectResolution)
	if list, ok := err.(scanner.ErrorList); ok {
		for _, e := range list {
			span := source.Span{File: e.Pos.Filename, Line: e.Pos.Line, Column: e.Pos.Column}
			n.errors = append(n.errors, outcome.Error{Span: span, Message: "syntax error: " + e.Msg})
		}
	}
	unit.Files = append(unit.Files, file)
}

// forgetFiles frees the tables of lines of a package that is finished. Those above it take positions from its export data.
func forgetFiles(unit check.Unit) {
	for _, file := range unit.Files {
		if lines := unit.Fset.File(file.FileStart); lines != nil {
			unit.Fset.RemoveFile(lines)
		}
	}
}

func (n *node) typeError(err types.Error) {
	at := err.Fset.Position(err.Pos)
	n.errors = append(n.errors, outcome.Error{Span: source.Span{File: at.Filename, Line: at.Line, Column: at.Column}, Message: err.Msg})
}

// explainedErrors returns the package's errors. Lone carriage returns cause errors that say nothing of them, so they are named first.
func (n *node) explainedErrors() (errors []outcome.Error) {
	if len(n.errors) == 0 {
		return nil
	}
	for _, name := range n.Files {
		src, _ := n.program.ReadFile(name)
		if at := source.LoneReturn(src); at >= 0 {
			line, column := bytes.Count(src[:at], []byte("\n"))+1, at-bytes.LastIndexByte(src[:at], '\n')
			errors = append(errors, outcome.Error{Span: source.Span{File: name, Line: line, Column: column}, Message: source.LoneReturnAdvice})
		}
	}
	return append(errors, n.errors...)
}

// Import implements types.Importer.
func (n *node) Import(spelling string) (*types.Package, error) {
	if spelling == "unsafe" {
		return types.Unsafe, nil
	}
	if imported := n.imports[spelling]; imported != nil && imported.types != nil {
		return imported.types, nil
	}
	return nil, fmt.Errorf("no package %s", spelling)
}

func (n *node) importBelow() error {
	each(n.direct(), func(imported *node) { _ = imported.importTypes() })
	for _, imported := range n.direct() {
		if imported.importErr != nil {
			return imported.importErr
		}
	}
	return nil
}

// importTypes decodes the export data, which it also does for a package that was just checked from
// source: importers then see the same whether the cache is cold or warm.
func (n *node) importTypes() error {
	n.importOnce.Do(func() {
		n.importErr = n.importBelow()
		if n.importErr != nil || len(n.entry.Export) == 0 {
			return
		}
		known := map[string]*types.Package{}
		for _, dep := range n.below() {
			if dep.types != nil {
				known[dep.Path] = dep.types
			}
		}
		n.types, n.importErr = gcexportdata.Read(bytes.NewReader(n.entry.Export), n.checker.fset, known, n.Path)
	})
	return n.importErr
}

var position = regexp.MustCompile(`^(.+):(\d+):(\d+)$`)

func listError(err *load.Error) outcome.Error {
	message := strings.TrimSpace(err.Err)
	match := position.FindStringSubmatch(err.Pos)
	if match == nil {
		return outcome.Error{Message: strings.TrimPrefix(err.Pos+": "+message, ": ")}
	}
	file, _ := filepath.Abs(match[1])
	line, _ := strconv.Atoi(match[2])
	column, _ := strconv.Atoi(match[3])
	return outcome.Error{Span: source.Span{File: file, Line: line, Column: column}, Message: message}
}
