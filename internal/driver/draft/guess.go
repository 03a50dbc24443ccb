package draft

import (
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
)

// A guess is what a draft declares.
type guess struct {
	target    *target
	world     spec.World // what was declared before
	component string

	probing bool        // ops has all that there are, to find out which ones the function performs
	ops     []spec.Name // the ready-made ones, and those that the program declares already
	calls   []call      // the code that gets an operation of its own, or is declared quiet
	dropped []string    // the names of the calls and ops that have been tried, and were in the way
	observe *spec.Observe
	settled bool     // observe lists all that it can
	excused []string // the operations that other code performs too
}

// A call is some code that the function calls, and that does I/O.
type call struct {
	*finding.Cause
	op    string // the operation that it stands for, or "" if it is quiet
	quiet string
}

func firstGuess(t *target, world spec.World) guess {
	g := guess{target: t, world: world, probing: true}
	g.component = g.freeName(exported(t.decl.Name.Name) + "Rule")
	for _, pkg := range append(slices.Collect(maps.Values(world)), library.Operations()) {
		if pkg.Path != t.pkg && pkg.Path != spec.BuiltinPath {
			continue // its operations come in when a finding shows that they are performed
		}
		for name, op := range pkg.Ops {
			// Naming the close of a file would turn I/O that is not observed into an operation.
			if !op.Ghost && name != spec.BuiltinPath+".FileClose" && !slices.Contains(g.ops, name) {
				g.ops = append(g.ops, name)
			}
		}
	}
	slices.Sort(g.ops)
	return g
}

func (g guess) clone() guess {
	g.ops, g.calls, g.dropped, g.excused = slices.Clone(g.ops), slices.Clone(g.calls), slices.Clone(g.dropped), slices.Clone(g.excused)
	return g
}

// improve changes the guess by the outcome of its check, and reports whether there was anything to change.
// What says most about the function is tried first, and what lets I/O through comes last.
func (g *guess) improve(d *Draft) bool {
	return g.dropMalformed(d) || g.addCauses(d) || g.keepPerformed(d) || g.excuse(d) || g.dropMentioned(d) || g.letThrough(d) || g.observeMore(d)
}

// dropMalformed takes out the calls whose lines the package cannot have, such as an import of another's internal package.
func (g *guess) dropMalformed(d *Draft) bool {
	var owners []string
	for _, err := range d.run.Errors {
		owners = append(owners, ownerAt(d.Files, err.Span))
	}
	for _, f := range d.Findings {
		if f.Code.Malformed() {
			owners = append(owners, ownerAt(d.Files, f.Span))
		}
	}
	return g.drop(func(name string) bool { return slices.Contains(owners, name) })
}

func (g *guess) drop(matches func(name string) bool) bool {
	before := len(g.dropped)
	note := func(name string) bool {
		if matches(name) {
			g.dropped = append(g.dropped, name)
		}
		return matches(name)
	}
	g.calls = slices.DeleteFunc(g.calls, func(c call) bool { return note(c.Name) })
	g.ops = slices.DeleteFunc(g.ops, func(op spec.Name) bool { return note(op.Short()) })
	return len(g.dropped) > before
}

// loggerName matches the names of the types, fields and packages that as a rule only log or measure.
var loggerName = regexp.MustCompile(`^(.*([Ll]ogger|[Ll]ogf|[Mm]etrics|[Tt]racer)|log|logging)\b`)

// addCauses gives an operation to each call that does unlisted I/O, and a clause to each operation that has none.
func (g *guess) addCauses(d *Draft) (added bool) {
	for _, f := range d.Findings {
		c := f.Cause
		if c == nil || !c.CanHaveContract() || f.Func != d.proof.Func || slices.Contains(g.dropped, c.Name) ||
			slices.ContainsFunc(g.calls, func(known call) bool { return known.Name == c.Name }) {
			continue
		}
		cause := *c
		cause.Declared = originalSpan(d.Files, c.Declared)
		next := call{Cause: &cause, quiet: loggerName.FindString(c.Name)}
		if next.quiet == "" || len(c.Imports) > 0 && library.PackageHas(c.Imports[0], library.HasDefaultLog) {
			next.op, next.quiet = g.operationFor(c.Name), ""
		}
		g.calls, added = append(g.calls, next), true
	}
	for _, performed := range d.proof.Performed {
		op := spec.Name(performed.Op)
		if pkg := g.world[op.Package()]; pkg != nil && pkg.Ops[op] != nil && !slices.Contains(g.ops, op) && !slices.Contains(g.dropped, op.Short()) {
			g.ops, added = append(g.ops, op), true
		}
	}
	return added
}

// operationFor returns a free name for the operation of a call: the last part of the call's, or else all of it.
func (g *guess) operationFor(callName string) string {
	parts := strings.Split(callName, ".")
	for i := range parts {
		parts[i] = exported(parts[i])
	}
	if last := parts[len(parts)-1]; !g.isTaken(last) {
		return last
	}
	return g.freeName(strings.Join(parts[max(len(parts)-2, 0):], ""))
}

func (g *guess) isTaken(name string) bool {
	qualified := spec.Name(g.target.pkg + "." + name)
	if pkg := g.world[g.target.pkg]; pkg != nil {
		if pkg.Ops[qualified] != nil || pkg.Components[qualified] != nil || pkg.Systems[qualified] != nil ||
			pkg.Preds[qualified] != nil || pkg.Funcs[qualified] != nil || pkg.Types[qualified] != nil {
			return true
		}
	}
	return name == g.component || slices.ContainsFunc(g.calls, func(c call) bool { return c.op == name })
}

func (g *guess) freeName(name string) string {
	free := name
	for n := 2; g.isTaken(free); n++ {
		free = name + strconv.Itoa(n)
	}
	return free
}

func exported(name string) string {
	letters := []rune(name)
	return strings.ToUpper(string(letters[:1])) + string(letters[1:])
}

// keepPerformed takes out the operations that the function does not perform.
func (g *guess) keepPerformed(d *Draft) bool {
	before, wasProbing := len(g.ops), g.probing
	g.ops = slices.DeleteFunc(g.ops, func(op spec.Name) bool { return !d.performs(op) })
	g.probing = false
	return wasProbing || len(g.ops) < before
}

func (d *Draft) performs(op spec.Name) bool {
	return slices.ContainsFunc(d.proof.Performed, func(p finding.Performed) bool { return p.Op == string(op) })
}

// excuse declares unverified the operations that findings outside the function name, or all if they name none.
func (g *guess) excuse(d *Draft) bool {
	var names, words []string
	for _, op := range g.ops {
		names = append(names, op.Short())
	}
	for _, c := range g.calls {
		names = append(names, c.op)
	}
	for _, f := range d.Findings {
		if f.Code == finding.NoToken {
			words = append(words, wordsOf(strings.ReplaceAll(f.Message, "igloo.", ""))...)
		}
	}
	names = slices.DeleteFunc(names, func(name string) bool { return name == "" || words == nil || slices.Contains(g.excused, name) })
	if named := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !slices.Contains(words, name) }); len(named) > 0 {
		names = named
	}
	g.excused = append(g.excused, names...)
	return len(names) > 0
}

func wordsOf(message string) []string {
	return strings.FieldsFunc(message, func(r rune) bool { return strings.ContainsRune(" (),*:", r) })
}

// dropMentioned takes out the operations that a finding is about, such as one that a library performs where no proof follows.
func (g *guess) dropMentioned(d *Draft) bool {
	var words []string
	for _, f := range d.Findings {
		if f.Code == finding.UnlistedIO {
			continue
		}
		words = append(words, wordsOf(f.Message)...)
		if f.Cause != nil {
			words = append(words, f.Cause.Name)
		}
	}
	for _, c := range g.calls {
		if slices.Contains(words, c.op) {
			words = append(words, c.Name)
		}
	}
	if g.drop(func(name string) bool { return slices.Contains(words, name) }) {
		return true
	}
	// A hidden operation may be named by its function alone. The ready-made ones can all be left to observe.
	isHidden := slices.ContainsFunc(d.Findings, func(f finding.Finding) bool { return f.Code == finding.HiddenOp })
	return isHidden && g.drop(func(name string) bool { return slices.Contains(g.ops, spec.Name(spec.BuiltinPath+"."+name)) })
}

// letThrough answers the I/O that can be no operation.
func (g *guess) letThrough(d *Draft) bool {
	if !slices.ContainsFunc(d.Findings, func(f finding.Finding) bool { return f.Code == finding.UnlistedIO }) || g.observe != nil && g.observe.Kinds == 0 {
		return false
	}
	g.observe = &spec.Observe{}
	return true
}

// observeMore lists the kinds of I/O that the function does not do.
func (g *guess) observeMore(d *Draft) bool {
	if g.observe == nil || g.settled {
		return false
	}
	kinds := spec.AllIO
	for kind := spec.Kinds(1); kind <= spec.OtherIO; kind <<= 1 {
		if slices.ContainsFunc(d.proof.Unobserved, func(io finding.Unobserved) bool { return io.Kind == kind.Names()[0] }) {
			kinds &^= kind
		}
	}
	if kinds&spec.OtherIO == 0 || kinds == spec.OtherIO {
		return false
	}
	g.observe, g.settled = &spec.Observe{Kinds: kinds}, true
	return true
}
