package printer

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

// The levels of precedence.
const (
	condLevel = iota
	impliesLevel
	orLevel
	andLevel
	compareLevel
	addLevel
	mulLevel
	unaryLevel
	atomLevel
)

type infix struct {
	symbol string
	level  int
}

var infixes = map[spec.Op]infix{
	spec.Or: {"||", orLevel}, spec.And: {"&&", andLevel},
	spec.Eq: {"==", compareLevel}, spec.Less: {"<", compareLevel}, spec.LessEq: {"<=", compareLevel},
	spec.Add: {"+", addLevel}, spec.Sub: {"-", addLevel}, spec.BitOr: {"|", addLevel}, spec.BitXor: {"^", addLevel},
	spec.Mul: {"*", mulLevel}, spec.Quo: {"/", mulLevel}, spec.Rem: {"%", mulLevel},
	spec.BitAnd: {"&", mulLevel}, spec.Shl: {"<<", mulLevel}, spec.Shr: {">>", mulLevel},
}

var prefixes = map[spec.Op]string{spec.Not: "!", spec.Neg: "-", spec.BitNot: "^"}

var builtinSpellings = map[spec.Op]string{
	spec.Len: "len", spec.Keys: "keys", spec.Min: "min", spec.Max: "max", spec.Put: "put", spec.Without: "without",
	spec.Old: "old", spec.Token: "token", spec.Split: "split", spec.Join: "join", spec.Acc: "acc",
}

// A phrase is the text of an expression.
type phrase struct {
	text  string
	level int
	needs string // its type, if the context must supply that
}

// A scope gives the phrase that stands for each name.
type scope map[string]phrase

// tooLarge is the panic value that ends the printing of a phrase past the size of an annotation.
// Trees share their parts, so the text of one can be exponentially long.
type tooLarge struct{}

// fits runs print, and reports whether it came to its end.
func fits(print func()) (ok bool) {
	defer func() {
		if failure := recover(); failure != nil && failure != (tooLarge{}) {
			panic(failure)
		}
	}()
	print()
	return true
}

func atom(text string) phrase { return at(atomLevel, text) }

func at(level int, text string) phrase {
	if len(text) > syntax.MaxSize {
		panic(tooLarge{})
	}
	return phrase{text: text, level: level}
}

func (f phrase) atLeast(level int) string {
	if f.level < level {
		return "(" + f.text + ")"
	}
	return f.text
}

// typed returns the phrase in a form that has its type in any context.
func (f phrase) typed() phrase {
	if f.needs == "" {
		return f
	}
	return atom(f.atLeast(atomLevel) + ".(" + f.needs + ")")
}

func conditional(condition, then, otherwise phrase) phrase {
	result := at(condLevel, condition.atLeast(orLevel)+" ? "+then.atLeast(orLevel)+" : "+otherwise.text)
	result.needs = cmp.Or(then.needs, otherwise.needs)
	return result
}

// A printer writes the expressions of declarations as they would stand in one package.
type printer struct {
	world    spec.World
	pkg      *spec.Package
	reserved map[string]bool // names that a variable must not hide
	taken    []string        // the names of the variables in scope
	keepNil  bool            // print nil where it was written, and not the {} that means the same
	system   *spec.System    // in which the text stands, if any
}

func newPrinter(world spec.World, pkg *spec.Package) *printer {
	p := &printer{world: world, pkg: pkg, reserved: map[string]bool{}}
	for _, name := range []string{"_", "true", "false", "None", "forall", "exists", "in", "is", spec.BuiltinPath} {
		p.reserved[name] = true
	}
	for _, other := range world {
		p.reserved[other.Name] = other != pkg || p.reserved[other.Name]
	}
	for _, sum := range pkg.Sums {
		for _, variant := range sum.Variants {
			p.reserved[variant.Name] = true
		}
	}
	return p
}

// declares reports whether the package's specification declares a name, which then hides a built-in or a Go type.
func (p *printer) declares(name spec.Name) bool {
	pkg := p.pkg
	return pkg.Ops[name] != nil || pkg.Components[name] != nil || pkg.Preds[name] != nil || pkg.Funcs[name] != nil || pkg.Types[name] != nil
}

// fresh takes a name like wanted that hides nothing.
func (p *printer) fresh(wanted string) string {
	wanted, _, _ = strings.Cut(wanted, "#") // what follows only makes a system's bound names unique
	if wanted == "_" {
		wanted = "v"
	}
	name := wanted
	for n := 2; p.reserved[name] || p.declares(spec.Qualify(p.pkg.Path, name)) || slices.Contains(p.taken, name); n++ {
		name = wanted + strconv.Itoa(n)
	}
	p.taken = append(p.taken, name)
	return name
}

// release gives back the names that were taken after the first count.
func (p *printer) release(count int) { p.taken = p.taken[:count] }

// declare gives a variable a fresh name in names, and returns "name type".
func (p *printer) declare(names scope, v spec.Var) string {
	names[v.Name] = atom(p.fresh(v.Name))
	return names[v.Name].text + " " + p.typ(v.Type)
}

func (p *printer) name(name spec.Name) string {
	if name.Package() == p.pkg.Path {
		return name.Short()
	}
	return p.qualifier(name.Package()) + "." + name.Short()
}

func (p *printer) qualifier(path string) string {
	if pkg := p.world[path]; pkg != nil && pkg.Name != "" {
		return pkg.Name
	}
	return PackageName(path)
}

func (p *printer) typ(t *spec.Type) string { return Type(t, p.pkg.Path, p.declares, p.qualifier) }

func (p *printer) builtin(name string) string {
	if p.declares(spec.Qualify(p.pkg.Path, name)) {
		return spec.BuiltinPath + "." + name
	}
	return name
}

// expr prints an expression, with the phrases of names in place of the variables that it has.
func (p *printer) expr(names scope, x *spec.Expr) phrase {
	if len(x.Vars) > 0 {
		return p.binding(names, x)
	}
	if p.system != nil {
		if text, special := p.inSystem(names, x); special {
			return text
		}
	}
	switch {
	case x.Op == spec.GoHasKey:
		return at(compareLevel, x.Text)
	case x.Op == spec.State, x.Op == spec.Binder, x.Op.ReadsGo() && x.Op != spec.GoBox:
		return atom(x.Text) // the tree only adds the indirections that Go leaves implicit
	}
	var args []phrase
	var texts []string
	for i, arg := range x.Args {
		args = append(args, p.expr(names, arg))
		texts = append(texts, args[i].text)
	}
	call := func(name string) phrase { return atom(name + "(" + strings.Join(texts, ", ") + ")") }
	if operator, ok := infixes[x.Op]; ok {
		left := operator.level
		if left == compareLevel {
			left++
		}
		return at(operator.level, args[0].typed().atLeast(left)+" "+operator.symbol+" "+args[1].atLeast(operator.level+1))
	}
	if symbol, ok := prefixes[x.Op]; ok {
		return at(unaryLevel, symbol+args[0].atLeast(atomLevel))
	}
	if name, ok := builtinSpellings[x.Op]; ok {
		texts[0] = args[0].typed().text
		return call(p.builtin(name))
	}
	switch x.Op {
	case spec.Bound:
		return cmp.Or(names[x.Name], atom(x.Name))
	case spec.Implies:
		return at(impliesLevel, args[0].atLeast(orLevel)+" ==> "+args[1].atLeast(impliesLevel))
	case spec.Cond:
		return conditional(args[0], args[1], args[2])
	case spec.In:
		return at(compareLevel, args[0].atLeast(addLevel)+" in "+args[1].typed().atLeast(addLevel))
	case spec.Is:
		return at(compareLevel, args[0].typed().atLeast(addLevel)+" is "+p.world.Variants(x.Args[0].Type)[x.Index].Name)
	case spec.HasType:
		return at(compareLevel, args[0].typed().atLeast(addLevel)+" is "+p.typ(&spec.Type{Kind: spec.Go, Name: spec.Name(x.Name)}))
	case spec.AsType:
		return atom(args[0].typed().atLeast(atomLevel) + ".(" + p.typ(&spec.Type{Kind: spec.Go, Name: spec.Name(x.Name)}) + ")")
	case spec.Index:
		return atom(args[0].typed().atLeast(atomLevel) + "[" + texts[1] + "]")
	case spec.Slice:
		return atom(args[0].typed().atLeast(atomLevel) + "[" + args[1].atLeast(orLevel) + ":" + args[2].atLeast(orLevel) + "]")
	case spec.Field:
		return atom(args[0].typed().atLeast(atomLevel) + "." + x.Name)
	case spec.Call, spec.Instance, spec.Permission:
		return call(p.name(x.Decl))
	case spec.Make:
		if x.Type.Kind == spec.Option {
			return p.open(call(p.builtin("Some")), x.Type)
		}
		name := p.name(spec.Qualify(x.Type.Name.Package(), p.world.Sum(x.Type.Name).Variants[x.Index].Name))
		if len(args) == 0 {
			return atom(name)
		}
		return call(name)
	case spec.GoBox:
		if x.Args[0].Type.Kind != spec.Go {
			return p.open(call(p.typ(&spec.Type{Kind: spec.Go, Name: spec.Name(x.Name)})), x.Type).typed()
		}
		return p.open(args[0].typed(), x.Type).typed()
	}
	return p.literal(x, args)
}

func (p *printer) open(f phrase, t *spec.Type) phrase {
	f.needs = p.typ(t)
	return f
}

func (p *printer) literal(x *spec.Expr, args []phrase) phrase {
	switch x.Op {
	case spec.BoolLit:
		return atom(x.Name)
	case spec.IntLit:
		if x.Name[0] == '-' {
			return at(unaryLevel, x.Name)
		}
		return atom(x.Name)
	case spec.StringLit: // the text must not end the comment that it stands in
		return atom(strings.ReplaceAll(strconv.Quote(x.Name), "*/", `*\x2f`))
	case spec.Zero:
		if p.keepNil && x.Text == "nil" {
			return atom("nil")
		}
		if kind := x.Type.Kind; kind == spec.Bool || kind == spec.Int || kind == spec.String {
			return atom(x.Type.ZeroText())
		}
		return p.open(atom(x.Type.ZeroText()), x.Type)
	}
	var elements []string
	for i, arg := range args {
		switch {
		case x.Type.Kind == spec.Dict && i%2 == 1:
			elements[i/2] += ": " + arg.text
		case x.Type.Kind == spec.Dict:
			elements = append(elements, arg.atLeast(orLevel))
		default:
			elements = append(elements, arg.text)
		}
	}
	return p.open(atom("{"+strings.Join(elements, ", ")+"}"), x.Type)
}

// binding prints a form that binds variables in its last argument.
func (p *printer) binding(outer scope, x *spec.Expr) phrase {
	var args []phrase
	for _, arg := range x.Args[:len(x.Args)-1] {
		args = append(args, p.expr(outer, arg).typed())
	}
	defer p.release(len(p.taken))
	names := maps.Clone(outer)
	var declared []string
	for _, v := range x.Vars {
		declared = append(declared, p.declare(names, v))
	}
	last := p.expr(names, x.Args[len(x.Args)-1])
	body, member := last.text, names[x.Vars[0].Name].text
	switch x.Op {
	case spec.Filter:
		return atom("{" + member + " in " + args[0].atLeast(addLevel) + " :: " + body + "}")
	case spec.PutAll:
		return atom(p.builtin("putall") + "(" + args[0].text + ", " + member + " in " + args[1].atLeast(addLevel) + " :: " + body + ")")
	case spec.Total:
		return atom(p.builtin("sum") + "(" + member + " in " + args[0].atLeast(addLevel) + " :: " + body + ")")
	case spec.Gather:
		element := p.fresh("v")
		return atom("{" + element + " for " + member + " in " + args[0].text + " for " + element + " in " + last.typed().text + "}")
	case spec.Forall:
		return atom("(forall " + strings.Join(declared, ", ") + " :: " + body + ")")
	}
	return atom("(exists " + strings.Join(declared, ", ") + " :: " + body + ")")
}
