package baseline

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/driver/cache"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/gocode/outline"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/printer"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
)

// A graph is the declarations of the program's own packages, with what each one uses.
type graph struct {
	parts  map[string][]outline.Part // by name; a declaration comes before what other code adds to it
	proved map[string]bool           // the functions whose I/O is proved, whoever calls them
}

func newGraph(code *outcome.Code, items []outcome.Item) *graph {
	g := &graph{parts: map[string][]outline.Part{}, proved: map[string]bool{}}
	for _, path := range slices.Sorted(maps.Keys(code.Outlines)) {
		if code.Outlines[path] == nil {
			continue
		}
		for _, part := range code.Outlines[path].Parts {
			if part.Kind == outline.Assignment || part.Kind == outline.Link {
				g.parts[part.Name] = append(g.parts[part.Name], part)
			} else {
				g.parts[part.Name] = slices.Insert(g.parts[part.Name], 0, part)
			}
		}
	}
	for _, item := range items {
		if checked(item.Kind) && item.Contract != nil && !item.Contract.OfType && (item.Entry || len(item.Contract.Roles) > 0) {
			g.proved[item.Name] = true
		}
	}
	return g
}

// declaration returns the first part of that name that says something, if there is one.
func (g *graph) declaration(name string) (outline.Part, bool) {
	at := slices.IndexFunc(g.parts[name], func(part outline.Part) bool { return part.Kind != outline.Link })
	if at < 0 {
		return outline.Part{}, false
	}
	return g.parts[name][at], true
}

// identity fingerprints a declaration with all that is added to it. The number and order of equal parts do not count.
func (g *graph) identity(name string) identity {
	var fingerprints []string
	for _, part := range g.parts[name] {
		if part.Kind != outline.Link {
			fingerprints = append(fingerprints, part.Fingerprint)
		}
	}
	slices.Sort(fingerprints)
	return identity{declaration, name, cache.KeyOf(slices.Compact(fingerprints)).Short()}
}

// renamed returns a function of the same package that has the signature and body of a recorded one.
func (g *graph) renamed(was record) (string, bool) {
	for _, name := range slices.Sorted(maps.Keys(g.parts)) {
		if effects.ID(name).Package() == effects.ID(was.name).Package() && g.identity(name).fingerprint == was.fingerprint {
			return name, true
		}
	}
	return "", false
}

// A closure is a trusted function, some quiet code or a variable, with all the declarations that it uses, however indirectly.
type closure struct {
	record
	isQuiet bool              // it is that of a quiet declaration
	members []string          // nearest first
	usedBy  map[string]string // for each member, the one through which it was found; empty for the nearest
}

// closure searches breadth first from some declarations. It stops at proved functions, whose proofs cover what they use.
func (g *graph) closure(kind outcome.Kind, name string, span source.Span, from ...string) closure {
	c := closure{usedBy: map[string]string{}}
	for _, start := range from {
		c.usedBy[start] = ""
	}
	var identities []identity
	for queue := from; len(queue) > 0; queue = queue[1:] {
		user := queue[0]
		if _, ok := g.declaration(user); ok {
			c.members, identities = append(c.members, user), append(identities, g.identity(user))
		} else {
			user = c.usedBy[user]
		}
		for _, part := range g.parts[queue[0]] {
			for _, used := range part.Uses {
				if _, seen := c.usedBy[used]; !seen && !g.proved[used] {
					c.usedBy[used], queue = user, append(queue, used)
				}
			}
		}
	}
	slices.SortFunc(identities, func(a, b identity) int { return cmp.Compare(a.name, b.name) })
	var content []string
	for _, id := range identities {
		content = append(content, id.name, id.fingerprint)
	}
	c.record = record{identity: identity{kind, name, cache.KeyOf(content).Short()}, span: span}
	return c
}

// closures returns that of each trusted function, and of each variable that a contract reads.
func (g *graph) closures(items []outcome.Item, variablesOf func(*spec.Contract) []spec.Name) (closures []closure) {
	seen := map[string]bool{}
	add := func(kind outcome.Kind, name string, span source.Span) {
		if from := g.codeOf(name); !seen[name] {
			seen[name], closures = true, append(closures, g.closure(kind, name, span, from, outline.Arguments(from)))
		}
	}
	for _, item := range items {
		// An assumption that stands at a function's name is about its body, as when it implements a performs method.
		declared, _ := g.declaration(item.Name)
		if item.Kind == outcome.Trusted || item.Kind == outcome.Extern || item.Kind == outcome.Assumption && (item.Span == declared.Span || isTrustedLiteral(item)) {
			add(body, item.Name, item.Span)
		}
		if quiet := g.quietCode(item); len(quiet) > 0 && !seen[item.Name] {
			c := g.closure(body, item.Name, item.Span, quiet...)
			c.isQuiet, seen[item.Name] = true, true
			closures = append(closures, c)
		}
		if item.Contract != nil {
			for _, name := range variablesOf(item.Contract) {
				add(variable, string(name), item.Span)
			}
		}
	}
	return closures
}

// codeOf names the part that holds a contract's code: a literal's declaration, or all that is put into a func field.
func (g *graph) codeOf(name string) string {
	declared, _, _ := strings.Cut(name, "$")
	_, member, isMember := strings.Cut(name, ").")
	if field := effects.ID(name).Package() + ".struct." + member; isMember && g.parts[declared] == nil && g.parts[field] != nil {
		return field
	}
	return declared
}

func isTrustedLiteral(item outcome.Item) bool {
	return strings.Contains(item.Name, "$") && strings.HasPrefix(item.Detail, finding.TrustedBody)
}

// quietCode returns the functions, methods and func fields that an item declares quiet, if it is such a declaration.
func (g *graph) quietCode(item outcome.Item) (names []string) {
	if item.Kind != outcome.Quiet {
		return nil
	}
	for name, parts := range g.parts {
		plain := receiverMarks.ReplaceAllString(name, "")
		isCovered := plain == item.Name || strings.HasPrefix(plain, item.Name+".") || strings.HasPrefix(plain, item.Name+"/internal/")
		if path, field, isField := strings.Cut(name, ".struct."); isField { // its name does not say of which struct
			isCovered = strings.HasPrefix(item.Name, path+".") && strings.HasSuffix(item.Name, "."+field)
		}
		if kind := parts[0].Kind; isCovered && !g.proved[name] && (kind == outline.Function || kind == outline.Field || name[0] == '(') {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

// receiverMarks matches what the name of a method has beside its package, its type and itself.
var receiverMarks = regexp.MustCompile(`[(*)]|\[.*\]`)

// codeRecords has a record for each closure, which decides, and one for each member, which tells what has changed.
func (g *graph) codeRecords(closures []closure) (records []record) {
	seen := map[string]bool{}
	for _, c := range closures {
		records = append(records, c.record)
		for _, name := range c.members {
			if declared, _ := g.declaration(name); !seen[name] {
				seen[name], records = true, append(records, record{g.identity(name), string(declared.Kind), declared.Span})
			}
		}
	}
	return records
}

// changedCode reports each declaration that has changed a closure, once.
func (s *state) changedCode(old *index) (findings []finding.Finding) {
	reported := map[string]bool{}
	for _, c := range s.closures {
		was, known := old.named(c.kind, c.name)
		if old.has(c.identity) || !known && !old.trusts(c.name) { // a new contract is a finding of its own, or a new proof
			continue
		}
		culprits := s.culprits(c, old)
		if len(culprits) == 0 {
			findings = append(findings, s.shrunk(c, was, old))
		}
		for _, name := range culprits {
			if !reported[name] {
				reported[name], findings = true, append(findings, s.changedMember(c, name, old))
			}
		}
	}
	return findings
}

// culprits returns the members that have changed, or else the new ones that an old one uses.
func (s *state) culprits(c closure, old *index) []string {
	var changed, added []string
	for _, name := range c.members {
		_, known := old.named(declaration, name)
		if known && !old.has(s.graph.identity(name)) {
			changed = append(changed, name)
		} else if _, userKnown := old.named(declaration, c.usedBy[name]); !known && (userKnown || c.usedBy[name] == "") {
			added = append(added, name)
		}
	}
	if len(changed) > 0 {
		return changed
	}
	return added
}

// describe returns the code of a change to the closure, and how a message names its start.
func (c closure) describe() (finding.Code, string) {
	if c.kind == variable {
		return SpecChanged, "the variable " + c.name + " of a contract"
	}
	if c.isQuiet {
		return TrustGrown, "the quiet code " + c.name
	}
	return TrustGrown, "the trusted function " + c.name
}

func (s *state) changedMember(c closure, name string, old *index) finding.Finding {
	declared, _ := s.graph.declaration(name)
	code, start := c.describe()
	how := "has changed"
	if _, known := old.named(declaration, name); !known {
		how = "is new"
	}
	what := fmt.Sprintf("the %s %s", declared.Kind, name)
	if declared.Kind == outline.Assignment { // to a variable of another module
		what = "an assignment to " + name
	}
	var f finding.Finding
	switch {
	case name != c.name:
		f = regression(code, declared.Span, record{}, "%s %s since the baseline, and %s depends on it", what, how, start)
	case c.kind == variable:
		f = regression(code, declared.Span, record{}, "a contract reads %s, which may have another value than in the baseline", name)
	default:
		f = regression(code, declared.Span, record{}, "the body of %s has changed since the baseline", start)
	}
	var notes []finding.Note
	for _, part := range s.graph.parts[name] {
		if part.Kind != outline.Link && part.Span != declared.Span && len(notes) < maxPlaces {
			notes = append(notes, finding.Note{Span: part.Span, Text: "it may be set"})
		}
	}
	for user := c.usedBy[name]; user != ""; user = c.usedBy[user] {
		at, _ := s.graph.declaration(user)
		notes = append(notes, finding.Note{Span: at.Span, Text: "through " + printer.ShortName(user)})
	}
	if c.isQuiet {
		notes = append(notes, finding.Note{Text: "no proof covers this code: check that it still only logs or measures"})
	} else if c.kind == body {
		notes = append(notes, finding.Note{Text: "no proof covers this code: check that " + printer.ShortName(c.name) + " still does what its contract says"})
	}
	f.Notes = append(notes, f.Notes...)
	return f
}

// maxPlaces is how many of a variable's assignments a finding shows.
const maxPlaces = 5

// shrunk reports a closure whose fingerprint has changed although no member is new or different. Then a declaration
// has left it, or has joined it that the baseline knew from another closure.
func (s *state) shrunk(c closure, was record, old *index) finding.Finding {
	code, start := c.describe()
	f := regression(code, c.span, was, "%s depends on other declarations than in the baseline", start)
	var gone []string
	for _, r := range old.records {
		if _, used := s.named(declaration, r.name); r.kind == declaration && !used {
			gone = append(gone, printer.ShortName(r.name))
		}
	}
	if len(gone) > 0 {
		f.Notes = slices.Insert(f.Notes, 0, finding.Note{Text: "no longer used: " + strings.Join(gone, ", ")})
	}
	return f
}
