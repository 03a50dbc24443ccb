package runner

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/iglooverify/iglooverify/internal/randprog/gosrc"
)

var (
	ghostCall   = regexp.MustCompile(`//igloo:ghost (\w+)\((.*)\)`)
	arithmetic  = regexp.MustCompile(`(\w+) [-+*] (\w+)`)
	goStatement = regexp.MustCompile(`\bgo \w|\.Go\(`)
)

// instrument makes a program fit to be compiled beside others: its package-level names get a suffix,
// its ghost steps are recorded, its loops and calls burn fuel, and its goroutines take turns. It also returns the integer constants.
func instrument(code, suffix string) (string, []int, error) {
	const header = "package main\n"
	text := header + ghostCall.ReplaceAllStringFunc(strings.ReplaceAll(code, "sync.Mutex", "env.Mutex"), recordGhost)
	file, err := parser.ParseFile(token.NewFileSet(), "run.go", text, parser.SkipObjectResolution)
	if err != nil {
		return "", nil, err
	}
	global := map[string]bool{}
	for _, decl := range file.Decls {
		for _, name := range gosrc.Declared(decl) {
			global[name] = name != "_" && name != "init"
		}
	}

	var edits []gosrc.Edit
	var hints []int
	insert := func(pos token.Pos, s string) {
		at := int(pos - file.FileStart)
		edits = append(edits, gosrc.Edit{Start: at, End: at, Text: s})
	}
	burn := func(body *ast.BlockStmt) { insert(body.Lbrace+1, "env.Step();") }
	concurrent := goStatement.MatchString(code)
	interleave := func(list []ast.Stmt) {
		for _, s := range list {
			switch s.(type) {
			case *ast.CaseClause, *ast.CommClause:
			default:
				if concurrent {
					insert(s.Pos(), "env.Yield();")
				}
			}
		}
	}
	guard := func(f ast.Expr) {
		if f, ok := f.(*ast.FuncLit); ok {
			insert(f.Body.Lbrace+1, "defer env.Survive();")
		}
	}
	ast.Inspect(file, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.BlockStmt:
			interleave(n.List)
		case *ast.CaseClause:
			interleave(n.Body)
		case *ast.CommClause:
			interleave(n.Body)
		case *ast.GoStmt:
			guard(n.Call.Fun)
		case *ast.CallExpr:
			if f, ok := n.Fun.(*ast.SelectorExpr); ok && f.Sel.Name == "Go" {
				guard(n.Args[0])
			}
		case *ast.Ident:
			if global[n.Name] {
				insert(n.End(), suffix)
			}
		case *ast.BasicLit:
			if v, err := strconv.Atoi(n.Value); err == nil && v > 4 && !slices.Contains(hints, v) {
				hints = append(hints, v)
			}
		case *ast.FuncDecl:
			if n.Name.Name != "init" {
				burn(n.Body)
			}
		case *ast.FuncLit:
			burn(n.Body)
		case *ast.ForStmt:
			burn(n.Body)
		case *ast.RangeStmt:
			burn(n.Body)
		case *ast.BranchStmt:
			if n.Tok == token.GOTO {
				insert(n.Pos(), "env.Step();")
			}
		}
		return true
	})
	if !global["Run"] {
		return "", nil, fmt.Errorf("the program has no function Run")
	}
	return gosrc.Apply(text, edits)[len(header):], hints, nil
}

// recordGhost turns a ghost step into Go. An annotation's arithmetic does not wrap, so the run ends where Go's might.
func recordGhost(directive string) string {
	guards := ""
	for _, operands := range arithmetic.FindAllStringSubmatch(directive, -1) {
		guards += "env.NeedSmall(" + operands[1] + ", " + operands[2] + "); "
	}
	return guards + ghostCall.ReplaceAllString(directive, `env.Do("$1", $2)`)
}
