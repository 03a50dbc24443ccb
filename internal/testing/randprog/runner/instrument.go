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

	"github.com/iglooverify/iglooverify/internal/testing/randprog/gosrc"
)

var (
	ghostCall   = regexp.MustCompile(`//igloo:ghost (\w+)\((.*)\)`)
	arithmetic  = regexp.MustCompile(`(\w+) [-+*] (\w+)`)
	goStatement = regexp.MustCompile(`\bgo \w|\.Go\(|\.AfterFunc\(`)
)

// A unit is a program that is fit to be compiled beside others.
type unit struct {
	code        string
	entry, main string   // expressions for these functions; main may be nil
	makers      []string // its functions named New..., which make arguments for the entry
	hints       []int    // its integer constants
}

// standIn returns the name in package spy of what a program names in a library, or "" if it gets the real thing.
// All that the packages for I/O declare is replaced, so that no program can reach a file or the network.
func standIn(library, name string) string {
	switch library {
	case "os", "net", "http", "sql", "rpc":
		return name
	case "tls":
		return "TLS" + name
	case "io":
		if name == "ReadFull" || name == "ReadAll" {
			return name
		}
	}
	return ""
}

// instrument gives a program's package-level names a suffix, and its I/O stand-ins. Its ghost steps are recorded, its loops
// and calls burn fuel, and its goroutines take turns. Its packages become one, as they are in its text.
func instrument(code, suffix string) (unit, error) {
	const header = "package _\n"
	text := header + ghostCall.ReplaceAllStringFunc(strings.ReplaceAll(gosrc.Really(code), "sync.Mutex", "env.Mutex"), recordGhost)
	file, err := parser.ParseFile(token.NewFileSet(), "run.go", text, parser.SkipObjectResolution)
	if err != nil {
		return unit{}, err
	}
	global := map[string]bool{}
	for _, decl := range file.Decls {
		for _, name := range gosrc.Declared(decl) {
			global[name] = name != "_" && name != "init"
		}
	}

	var edits []gosrc.Edit
	mainStart := strings.Index(text, gosrc.Packages[gosrc.Main].Marker()) // its part comes last
	u := unit{entry: "Run" + suffix, main: "nil"}
	if global["main"] {
		u.main = "main" + suffix
	}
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
			} else if ok && f.Sel.Name == "AfterFunc" {
				guard(n.Args[1])
			}
		case *ast.SelectorExpr:
			if library, ok := n.X.(*ast.Ident); ok && standIn(library.Name, n.Sel.Name) != "" {
				edits = append(edits, gosrc.Edit{Start: int(n.Pos() - file.FileStart), End: int(n.End() - file.FileStart), Text: "spy." + standIn(library.Name, n.Sel.Name)})
				return false
			}
		case *ast.Ident:
			if global[n.Name] {
				insert(n.End(), suffix)
			}
		case *ast.BasicLit:
			if v, err := strconv.Atoi(n.Value); err == nil && v > 4 && !slices.Contains(u.hints, v) {
				u.hints = append(u.hints, v)
			}
		case *ast.FuncDecl:
			if n.Name.Name == "Run" && global["main"] {
				insert(n.Body.Lbrace+1, "if env.Outside() { return };")
			}
			if strings.HasPrefix(n.Name.Name, "New") && n.Recv == nil && n.Type.TypeParams == nil {
				u.makers = append(u.makers, n.Name.Name+suffix)
			}
			// The init of package main is a part of each of its runs.
			if n.Name.Name == "init" && int(n.Pos()-file.FileStart) > mainStart && mainStart >= 0 {
				insert(n.Name.End(), suffix)
				u.main = "func() { init" + suffix + "(); main" + suffix + "() }"
			}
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
		return unit{}, fmt.Errorf("the program has no function Run")
	}
	u.code = gosrc.Apply(text, edits)[len(header):]
	return u, nil
}

// recordGhost turns a ghost step into Go. An annotation's arithmetic does not wrap, so the run ends where Go's might.
func recordGhost(directive string) string {
	guards := ""
	for _, operands := range arithmetic.FindAllStringSubmatch(directive, -1) {
		guards += "env.NeedSmall(" + operands[1] + ", " + operands[2] + "); "
	}
	return guards + ghostCall.ReplaceAllString(directive, `env.Do("$1", $2)`)
}
