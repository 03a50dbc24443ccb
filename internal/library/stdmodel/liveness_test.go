package stdmodel_test

import (
	"fmt"
	"go/types"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library/stdmodel"
	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

// TestEveryBranchAfterAnOperationIsLive calls each function that has an extern, and branches on each value that it gives.
// Each branch holds a forbidden operation. One that is not reported counts as dead, and anything there would be proved.
func TestEveryBranchAfterAnOperationIsLive(t *testing.T) {
	funcs := externFuncs(t)
	for _, name := range slices.Sorted(maps.Keys(funcs)) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			program, wants := branchingProgram(funcs[name], stdmodel.Spec().Externs[name])
			run := casetest.MustRun(t, casetest.WithWire(casetest.Files{"p.go": program}))
			for _, mismatch := range casetest.Mismatches(run.Findings(), wants) {
				t.Error(mismatch)
			}
			if t.Failed() {
				for i, line := range strings.Split(program, "\n") {
					t.Log(i+1, line)
				}
			}
		})
	}
}

var externName = regexp.MustCompile(`^\(?\*?([\w/]+)\.(\w+)(?:\)\.(\w+))?$`)

func externFuncs(t *testing.T) map[string]*types.Func {
	byPath := map[string]*types.Package{}
	for name := range stdmodel.Spec().Externs {
		byPath[externName.FindStringSubmatch(name)[1]] = nil
	}
	loaded, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedTypes}, slices.Collect(maps.Keys(byPath))...)
	if err != nil {
		t.Fatal(err)
	}
	for _, pkg := range loaded {
		byPath[pkg.PkgPath] = pkg.Types
	}
	funcs := map[string]*types.Func{}
	for name := range stdmodel.Spec().Externs {
		parts := externName.FindStringSubmatch(name)
		object := byPath[parts[1]].Scope().Lookup(parts[2])
		if parts[3] != "" {
			object, _, _ = types.LookupFieldOrMethod(object.Type(), true, object.Pkg(), parts[3])
		}
		funcs[name] = object.(*types.Func)
	}
	return funcs
}

// A callText is the source of one call, with the conditions that a real run can make true after it.
type callText struct {
	imports                      map[string]bool
	params, setup, args, results []string
	conditions                   []string
}

func (c *callText) spell(t types.Type) string {
	text := types.TypeString(t, func(pkg *types.Package) string {
		c.imports[pkg.Path()] = true
		return pkg.Name()
	})
	return strings.Replace(text, "*net.conn", "*net.TCPConn", 1)
}

func (c *callText) addArgument(fn *types.Func, param *types.Var) {
	name, typ := fmt.Sprint("a", len(c.args)), c.spell(param.Type())
	switch {
	case typ == "[]byte":
		c.setup = append(c.setup, name+" := make([]byte, 8)")
		if strings.HasPrefix(fn.Name(), "Read") {
			c.conditions = append(c.conditions, name+"[0] == 0", name+"[7] != 0", "err != nil && "+name+"[0] != 0")
		}
	case typ == "[]any":
		c.setup = append(c.setup, "var number int", "var data []byte")
		name = "&number, &data"
		if fn.Name() != "Scan" {
			name = "sql.Out{Dest: &number}, sql.Named(\"a\", sql.Out{Dest: &data})"
		}
		c.conditions = append(c.conditions, "number == 0", "number != 0", "len(data) > 0")
	case param.Name() == "body" && typ == "io.Reader":
		c.imports["strings"], name = true, `strings.NewReader("body")`
		delete(c.imports, "io")
	case typ == "*http.Request" && fn.Name() == "Do":
		c.setup = append(c.setup, name+`, _ := http.NewRequest("GET", "/", nil)`)
	case param.Name() == "code" || param.Name() == "statusCode":
		name = "404"
	default:
		c.params = append(c.params, name+" "+typ)
	}
	c.args = append(c.args, name)
}

func (c *callText) addResult(result *types.Var, mayFail bool) {
	name := fmt.Sprint("r", len(c.results))
	var conditions []string
	switch typ := types.TypeString(result.Type(), (*types.Package).Name); typ {
	case "error":
		name, conditions = "err", []string{"err == nil", "err != nil"}
	case "bool":
		conditions = []string{name, "!" + name}
	case "string":
		conditions = []string{name + ` == ""`, name + ` != ""`}
	case "int":
		conditions = []string{"err == nil && # == 8", "err != nil && # == 0", "err != nil && # == 3"}
	case "[]byte":
		conditions = []string{"err == nil && len(#) == 0", "len(#) > 0 && #[0] == 0", "len(#) > 0 && #[0] != 0", "err != nil && len(#) > 0"}
	case "netip.AddrPort":
		c.params = append(c.params, "known "+c.spell(result.Type()))
		conditions = []string{"# == known", "# != known"}
	case "*net.UDPAddr":
		conditions = []string{"# == nil", "# != nil && #.Port == 53", "# != nil && #.Port != 53 && len(#.IP) == 4"}
	case "*http.Response":
		conditions = []string{"# == nil", "# != nil && err != nil", "err == nil && #.StatusCode == 200", "err == nil && #.StatusCode != 200", "err == nil && len(#.Header) > 0"}
	case "http.Header":
		conditions = []string{"len(#) == 0", "len(#) > 0"}
	default: // a handle
		conditions = []string{"# != nil"}
		if mayFail {
			conditions = append(conditions, "# == nil")
		}
	}
	for _, condition := range conditions {
		c.conditions = append(c.conditions, strings.ReplaceAll(condition, "#", name))
	}
	c.results = append(c.results, name)
}

// branchingProgram has an entry for each condition, whose component allows every ready-made operation and no other.
func branchingProgram(fn *types.Func, extern *spec.Contract) (program string, wants []casetest.Want) {
	c, signature := &callText{imports: map[string]bool{fn.Pkg().Path(): true}, conditions: []string{"true"}}, fn.Signature()
	callee := fn.Pkg().Name()
	if receiver := signature.Recv(); receiver != nil {
		callee, c.params = "handle", []string{"handle " + c.spell(receiver.Type())}
		if _, isStruct := receiver.Type().Underlying().(*types.Struct); !isStruct {
			c.setup = []string{"if handle == nil { return }"}
		}
	}
	for param := range signature.Params().Variables() {
		c.addArgument(fn, param)
	}
	for result := range signature.Results().Variables() {
		c.addResult(result, signature.Results().Len() > 1)
	}
	call := fmt.Sprintf("%s.%s(%s)", callee, fn.Name(), strings.Join(c.args, ", "))
	if results := strings.Join(c.results, ", "); results != "" {
		call = fmt.Sprintf("%s := %s; _ = []any{%[1]s}", results, call)
	}

	program = "package p\n"
	for _, path := range slices.Sorted(maps.Keys(c.imports)) {
		program += fmt.Sprintf("import %q\n", path)
	}
	program += "/*igloo\ncomponent Anything() {\n"
	if extern.Performs != nil {
		op := stdmodel.Spec().Ops[extern.Performs.Op]
		program += fmt.Sprintf("\ton igloo.%s(%s)", op.Name.Short(), varNames(op.Outputs))
		if len(op.Inputs) > 0 {
			program += " (" + varNames(op.Inputs) + ")"
		}
	} else {
		program += "\ton igloo.HTTPRequest(method, url) (status, ok)" // any one switches on the externs that perform none
	}
	program += "\n}\n*/\n"
	for i, condition := range c.conditions {
		program += fmt.Sprintf("\n//igloo:implements Anything()\nfunc Run%d(%s) {\n\t%s\n\t%s\n\tif %s { send(0) }\n",
			i, strings.Join(c.params, ", "), strings.Join(c.setup, "; "), call, condition)
		wants = append(wants, casetest.Want{File: "p.go", Line: strings.Count(program, "\n"), Code: finding.NotAllowed})
		program += "}\n"
	}
	return program, wants
}

func varNames(vars []spec.Var) string {
	var names []string
	for _, v := range vars {
		names = append(names, v.Name)
	}
	return strings.Join(names, ", ")
}
