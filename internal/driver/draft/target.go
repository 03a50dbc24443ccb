package draft

import (
	"context"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/driver/load"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
)

// A target is the function that a draft is for.
type target struct {
	pkg      string // its package's path
	name     string // Run, or Type.Method
	fset     *token.FileSet
	file     *ast.File
	decl     *ast.FuncDecl
	readOnly bool // its module is a dependency
}

// findTarget returns the one function of the packages that has some name, if it has a body and no directive.
func findTarget(ctx context.Context, config load.Config, name string) (*target, error) {
	all, err := functionsOf(ctx, config)
	if err != nil {
		return nil, err
	}
	found := slices.DeleteFunc(slices.Clone(all), func(t *target) bool {
		return !slices.Contains([]string{t.name, t.qualified(), t.pkg + "." + t.name}, name)
	})
	if len(found) == 0 {
		found = slices.DeleteFunc(slices.Clone(all), func(t *target) bool { return t.decl.Name.Name != name })
	}
	switch {
	case len(found) == 0:
		if near := syntax.Nearest(name, namesOf(all, func(t *target) string { return t.name })); near != "" {
			return nil, fmt.Errorf("-func=%s: no function of these packages has that name; the nearest is %s", name, near)
		}
		return nil, fmt.Errorf("-func=%s: no function of these packages has that name", name)
	case len(found) > 1:
		return nil, fmt.Errorf("-func=%s: several functions have that name; choose among %s", name, outcome.FirstFew(namesOf(found, (*target).qualified)))
	case found[0].isAnnotated():
		return nil, fmt.Errorf("-func=%s: it is annotated already; remove its directives to draft it anew", name)
	case found[0].decl.Body == nil || found[0].name == "init":
		return nil, fmt.Errorf("-func=%s: it cannot be an entry, since it has no body or is an initializer", name)
	case found[0].readOnly:
		return nil, fmt.Errorf("-func=%s: its package is a dependency, whose files cannot be changed; draft it in a copy, and move the lines to a prove", name)
	}
	return found[0], nil
}

func functionsOf(ctx context.Context, config load.Config) (all []*target, err error) {
	program, err := load.Load(ctx, config)
	if err != nil {
		return nil, err
	}
	fset := token.NewFileSet()
	for _, pkg := range program.Roots {
		for _, name := range pkg.Files {
			file, err := parser.ParseFile(fset, name, nil, parser.ParseComments|parser.SkipObjectResolution)
			if err != nil {
				return nil, err
			}
			for _, decl := range file.Decls {
				if fn, isFunc := decl.(*ast.FuncDecl); isFunc {
					all = append(all, &target{pkg.Path, localName(fn), fset, file, fn, pkg.Std || pkg.Versioned})
				}
			}
		}
	}
	return all, nil
}

func localName(fn *ast.FuncDecl) string {
	if fn.Recv == nil || len(fn.Recv.List) == 0 {
		return fn.Name.Name
	}
	receiver, _, _ := strings.Cut(strings.Trim(types.ExprString(fn.Recv.List[0].Type), "(*)"), "[")
	return receiver + "." + fn.Name.Name
}

func namesOf(targets []*target, name func(*target) string) (names []string) {
	for _, t := range targets {
		names = append(names, name(t))
	}
	return names
}

func (t *target) qualified() string { return path.Base(t.pkg) + "." + t.name }

// isAnnotated reports whether a directive stands between the function and the declaration before it.
func (t *target) isAnnotated() bool {
	from := t.file.Name.End()
	if at := slices.Index(t.file.Decls, ast.Decl(t.decl)); at > 0 {
		from = t.file.Decls[at-1].End()
	}
	return slices.ContainsFunc(t.file.Comments, func(group *ast.CommentGroup) bool {
		return from < group.Pos() && group.Pos() < t.decl.Pos() &&
			slices.ContainsFunc(group.List, func(c *ast.Comment) bool { return strings.HasPrefix(c.Text, "//igloo:") })
	})
}

// responseParam returns the name of the function's http.ResponseWriter, or "".
func (t *target) responseParam() string {
	for _, field := range t.decl.Type.Params.List {
		if strings.HasSuffix(types.ExprString(field.Type), ".ResponseWriter") && len(field.Names) > 0 && field.Names[0].Name != "_" {
			return field.Names[0].Name
		}
	}
	return ""
}

func (t *target) position(pos token.Pos) token.Position { return t.fset.PositionFor(pos, false) }
