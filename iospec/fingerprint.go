package iospec

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// Fingerprint returns a hash of a contract, of every declaration that it depends on, and of the world's axioms.
// Positions, comments, layout, the order of declarations and the names of the function and its parameters do not count.
func Fingerprint(world spec.World, contract *spec.Contract) string {
	d := &digest{world: world, seen: map[string]bool{}}
	d.part(func() { d.contract(contract) })
	for _, pkg := range world {
		for _, claim := range pkg.Claims {
			if claim.Axiom {
				d.part(func() { d.write("axiom"); d.exprs(claim.Body) })
			}
		}
	}
	return d.sum()
}

// Variables returns the package variables that a contract reads, itself or in a declaration that it depends on.
func Variables(world spec.World, contract *spec.Contract) []spec.Name {
	d := &digest{world: world, seen: map[string]bool{}}
	d.part(func() { d.contract(contract) })
	return slices.Compact(slices.Sorted(slices.Values(d.variables)))
}

func (d *digest) sum() string {
	slices.Sort(d.parts)
	sum := sha256.Sum256([]byte(strings.Join(d.parts, "\n")))
	return hex.EncodeToString(sum[:16])
}

// A digest writes a contract, and each declaration that it reaches, as one unambiguous line. The lines are sorted
// before they are hashed, so the order of declarations does not count.
//
// Baselines outlive releases, so what it writes for an existing specification must never change, and nor may the
// numbers of spec.Op. Write a new field only where it is set.
type digest struct {
	world   spec.World
	seen    map[string]bool
	parts   []string
	current *strings.Builder

	variables []spec.Name
}

func (d *digest) part(write func()) {
	outer := d.current
	d.current = &strings.Builder{}
	write()
	d.parts, d.current = append(d.parts, d.current.String()), outer
}

func (d *digest) write(values ...any) {
	for _, value := range values {
		fmt.Fprintf(d.current, "%q ", fmt.Sprint(value))
	}
}

// refer writes a declaration's name here, and the declaration as a part of its own.
func (d *digest) refer(kind string, name spec.Name, write func(*spec.Package)) {
	d.write(name)
	if key, pkg := kind+" "+string(name), d.world[name.Package()]; !d.seen[key] && pkg != nil {
		d.seen[key] = true
		d.part(func() { d.write(key); write(pkg) })
	}
}

func (d *digest) contract(contract *spec.Contract) {
	d.write("contract", contract.Entry, contract.Trusted, contract.NoPanic, len(contract.Roles))
	for _, role := range contract.Roles {
		d.write(role.Alias, role.Starts, role.Shared)
		d.component(role.Component)
		d.exprs(role.Args...)
	}
	d.exprs(contract.Requires...)
	d.exprs(contract.Ensures...)
	if performs := contract.Performs; performs != nil {
		d.op(performs.Op)
		d.write(performs.Maybe)
		d.exprs(slices.Concat(performs.Outputs, performs.Inputs, []*spec.Expr{performs.If})...)
	}
	if len(contract.Invariants) > 0 {
		d.write("invariant")
		d.exprs(contract.Invariants...)
	}
	if contract.Modifies != nil {
		d.write("modifies")
		d.exprs(contract.Modifies.Places...)
	}
	if contract.Observe != nil {
		d.write("observe", contract.Observe)
	}
}

func (d *digest) op(name spec.Name) {
	d.refer("op", name, func(pkg *spec.Package) {
		op := pkg.Ops[name]
		d.write(op.Ghost)
		d.vars(op.Outputs)
		d.vars(op.Inputs)
		d.exprs(op.Where)
	})
}

func (d *digest) component(name spec.Name) {
	d.refer("component", name, func(pkg *spec.Package) {
		component := pkg.Components[name]
		d.vars(component.Params)
		d.vars(component.State)
		d.exprs(component.Init...)
		// Only the order of one operation's clauses means anything.
		clauses := slices.SortedStableFunc(slices.Values(component.Clauses), func(a, b *spec.Clause) int {
			return strings.Compare(string(a.Op), string(b.Op))
		})
		for _, clause := range clauses {
			d.write(clause.Starts, clause.Auto, clause.Outputs, clause.Inputs)
			if clause.Starts {
				d.component(clause.Op)
			} else {
				d.op(clause.Op)
			}
			d.exprs(clause.Guard)
			d.updates(clause.Updates)
		}
	})
}

func (d *digest) updates(updates []*spec.Update) {
	d.write(len(updates))
	for _, update := range updates {
		d.write(update.Targets)
		d.exprs(update.Values...)
		d.exprs(update.Cond)
		d.updates(update.Then)
		d.updates(update.Else)
	}
}

func (d *digest) vars(vars []spec.Var) {
	d.write(len(vars))
	for _, v := range vars {
		d.write(v.Name)
		d.typ(v.Type)
	}
}

func (d *digest) typ(t *spec.Type) {
	d.write(t.Format(func(t *spec.Type) string {
		if t.Kind == spec.Sum {
			d.refer("type", t.Name, func(pkg *spec.Package) {
				for _, variant := range pkg.Sums[t.Name].Variants {
					d.write(variant.Name)
					d.vars(variant.Fields)
				}
			})
		}
		return string(t.Name)
	}))
}

func (d *digest) exprs(list ...*spec.Expr) {
	d.write(len(list))
	for _, x := range list {
		if x == nil {
			d.write("none")
			continue
		}
		d.write(x.Op)
		d.leaf(x)
		d.typ(x.Type)
		d.vars(x.Vars)
		d.exprs(x.Args...)
	}
}

// leaf writes what a node says besides its parts.
func (d *digest) leaf(x *spec.Expr) {
	switch x.Op {
	case spec.GoParam, spec.GoResult:
		d.write(x.Index)
	case spec.GoField, spec.GoLocal:
		d.write(x.Name)
	case spec.State:
		d.write(x.Name, x.Index)
		d.component(x.Decl)
	case spec.Permission:
		d.op(x.Decl)
	case spec.Instance:
		d.refer("pred", x.Decl, func(pkg *spec.Package) {
			d.vars(pkg.Preds[x.Decl].Params)
			d.exprs(pkg.Preds[x.Decl].Body)
		})
	case spec.Call:
		d.refer("func", x.Decl, func(pkg *spec.Package) {
			d.vars(pkg.Funcs[x.Decl].Params)
			d.exprs(pkg.Funcs[x.Decl].Body)
		})
	case spec.GoGlobal:
		d.variables = append(d.variables, x.Decl)
		fallthrough
	default:
		d.write(x.Name, x.Index, x.Decl)
	}
}
