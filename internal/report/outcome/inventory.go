package outcome

import (
	"cmp"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/printer"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A Kind says what an item of the inventory is. Baseline files hold these words.
type Kind string

// The kinds of item.
const (
	Proved       Kind = "proved"       // a function that keeps its contract
	Unproved     Kind = "unproved"     // one that may not
	Trusted      Kind = "trusted"      // a performs or trusted function, or a hook
	Extern       Kind = "extern"       // a contract for code of another package
	Axiom        Kind = "axiom"        // a claim that is not proved
	Ignore       Kind = "ignore"       // an ignore directive
	Quiet        Kind = "quiet"        // code that is declared to do no observed I/O
	Pack         Kind = "pack"         // a built-in description of a library
	Precondition Kind = "precondition" // of an entry, which unverified callers are trusted to meet
	InputType    Kind = "where"        // of an operation, which the environment is trusted to keep
	Assumption   Kind = "assumption"   // what the checker assumes of code without annotations
	Unchecked    Kind = "unchecked"    // an annotated package outside the patterns
	Unverified   Kind = "unverified"   // an exported function that performs operations outside every component
	Excused      Kind = "excused"      // a function, or an operation outside the entries, that an unverified line names
)

// Kinds lists the kinds in the order of a report.
var Kinds = []Kind{Proved, Unproved, Trusted, Extern, Axiom, Ignore, Excused, Quiet, Pack, Precondition, InputType, Assumption, Unchecked, Unverified}

// EntryAssumptions are trusted of every entry.
var EntryAssumptions = []string{
	"the program starts no more instances of a component than the model has",
	"nothing outside a run writes its arguments meanwhile",
}

// An Item is something that is proved, or that proofs rest on.
type Item struct {
	Kind       Kind
	Name       string         // a function's full name, or a package's path
	Detail     string         // one line, without line numbers
	Contract   *spec.Contract // what it says, in full; nil where Detail says all
	Components []string
	Entry      bool
	Hides      []string // the I/O that an Ignore let through, sorted
	Unobserved []string // the I/O that the observe of a proof let through: a line for each kind
	Ops        []string // the qualified names of those that an Unverified performs
	Inferred   []finding.Note
	Span       source.Span
}

// Inventory lists what is proved and all that it rests on, by kind and name.
func (r *Run) Inventory() []Item {
	var items []Item
	for _, pkg := range r.Packages {
		for _, proof := range pkg.Report.Proofs {
			items = append(items, proofItem(pkg, proof))
		}
		for _, assumption := range pkg.Report.Assumptions {
			items = append(items, Item{Kind: Assumption, Name: cmp.Or(assumption.Func, pkg.Path), Detail: assumption.Text, Span: assumption.Span})
		}
		for _, pack := range pkg.Report.Packs {
			items = append(items, Item{Kind: Pack, Name: pack.Name, Detail: pack.Release + ", tested with " + pack.Tested})
		}
		for _, fn := range pkg.Report.Unverified {
			if !slices.ContainsFunc(r.Packages, func(caller *Package) bool { return slices.Contains(caller.Report.Followed, fn.Func) }) {
				items = append(items, unverifiedItem(fn))
			}
		}
		if pkg.Spec != nil {
			items = append(items, r.trustedItems(pkg)...)
		}
	}
	compare := func(a, b Item) int {
		return cmp.Or(
			cmp.Compare(slices.Index(Kinds, a.Kind), slices.Index(Kinds, b.Kind)),
			cmp.Compare(a.Name, b.Name), cmp.Compare(a.Detail, b.Detail),
			cmp.Compare(a.Span.File, b.Span.File), cmp.Compare(a.Span.Offset, b.Span.Offset))
	}
	slices.SortFunc(items, compare)
	return slices.CompactFunc(items, func(a, b Item) bool { return compare(a, b) == 0 })
}

func proofItem(pkg *Package, proof finding.Proof) Item {
	item := Item{Kind: Unproved, Name: proof.Func, Components: proof.Components, Entry: proof.Entry, Inferred: proof.Inferred, Span: proof.Span}
	for i, io := range proof.Unobserved {
		if i == 0 || io.Kind != proof.Unobserved[i-1].Kind {
			item.Unobserved = append(item.Unobserved, io.Kind+": "+io.What)
		} else {
			item.Unobserved[len(item.Unobserved)-1] += ", " + io.What
		}
	}
	if proof.Proved {
		item.Kind = Proved
	}
	if pkg.Spec != nil && pkg.Spec.ContractOf(proof.Func) != nil {
		item.Contract = pkg.Spec.ContractOf(proof.Func)
		item.Detail = printer.Contract(item.Contract)
	}
	return item
}

func unverifiedItem(fn finding.Unverified) Item {
	short := make([]string, len(fn.Ops))
	for i, op := range fn.Ops {
		short[i] = spec.Name(op).Short()
	}
	return Item{Kind: Unverified, Name: fn.Func, Detail: "performs " + strings.Join(short, ", "), Ops: fn.Ops, Span: fn.Span}
}

// hiddenBy returns the I/O that an ignore directive let through, in any proof.
func hiddenBy(pkg *Package, ignore spec.Ignore) (hidden []string) {
	for _, io := range pkg.Report.Hidden {
		if io.Ignore == ignore.Span {
			hidden = append(hidden, io.What)
		}
	}
	slices.Sort(hidden)
	return slices.Compact(hidden)
}

func (r *Run) trustedItems(pkg *Package) []Item {
	var items []Item
	if pkg.Assumed {
		items = append(items, Item{Kind: Unchecked, Name: pkg.Path})
	}
	addContract := func(kind Kind, contract *spec.Contract) {
		items = append(items, Item{Kind: kind, Name: contract.Func, Detail: printer.Contract(contract), Contract: contract, Span: contract.Span})
	}
	for _, contract := range pkg.Spec.Contracts {
		if contract.Unverified != "" {
			items = append(items, Item{Kind: Excused, Name: contract.Func, Detail: "may perform any operation: " + contract.Unverified, Span: contract.Span})
		} else if contract.Trusted || contract.Hook { // unchecked code may put any function into a hook
			addContract(Trusted, contract)
		}
		if contract.Entry && len(contract.Requires) > 0 {
			items = append(items, Item{
				Kind: Precondition, Name: contract.Func, Detail: printer.Join(contract.Requires, " && "),
				Contract: assuming(contract.Requires...), Span: contract.Requires[0].Span,
			})
		}
	}
	for _, contract := range pkg.Spec.Externs {
		addContract(Extern, contract)
	}
	for _, declared := range pkg.Spec.Unverified {
		for _, op := range declared.Ops {
			items = append(items, Item{Kind: Excused, Name: string(op), Detail: "may be performed outside the entries of " + pkg.Path + ": " + declared.Reason, Span: declared.Span})
		}
	}
	for _, quiet := range pkg.Spec.Quiet {
		items = append(items, Item{Kind: Quiet, Name: quiet.Name(), Detail: "declared in " + pkg.Path, Span: quiet.Span})
	}
	for name, op := range pkg.Spec.Ops {
		if op.Where != nil && !pkg.Spec.Malformed {
			items = append(items, Item{Kind: InputType, Name: string(name), Detail: "where " + op.Where.Text, Span: op.Where.Span})
		}
	}
	for _, claim := range pkg.Spec.Claims {
		if claim.Axiom {
			name := strings.TrimSuffix(pkg.Path+"."+claim.Name, ".")
			items = append(items, Item{Kind: Axiom, Name: name, Detail: claim.Body.Text, Contract: assuming(claim.Body), Span: claim.Span})
		}
	}
	for _, ignore := range pkg.Spec.Ignores {
		what := "io"
		if ignore.Overflow {
			what = "overflow"
		}
		if r.coversFunction(ignore) {
			what += " in the whole function"
		}
		items = append(items, Item{
			Kind: Ignore, Name: cmp.Or(ignore.Func, pkg.Path), Detail: what + ": " + ignore.Reason, Hides: hiddenBy(pkg, ignore), Span: ignore.Span,
		})
	}
	return items
}

func assuming(exprs ...*spec.Expr) *spec.Contract { return &spec.Contract{Requires: exprs} }

func (r *Run) coversFunction(ignore spec.Ignore) bool {
	src, err := r.ReadFile(ignore.Covers.File)
	return err == nil && ignore.Covers.Offset < len(src) && strings.HasPrefix(string(src[ignore.Covers.Offset:]), "func ")
}
