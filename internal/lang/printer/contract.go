package printer

import (
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// Contract returns a contract's directives on one line, with their expressions as they were written.
func Contract(contract *spec.Contract) string {
	return strings.Join(directives(contract, (*spec.Expr).String), "; ")
}

// directives returns a contract's directives but for trusted, which a reader learns from where the contract is listed.
func directives(contract *spec.Contract, text func(*spec.Expr) string) (lines []string) {
	for _, role := range contract.Roles {
		keyword := "within"
		switch {
		case role.Starts:
			keyword = "implements"
		case role.Shared:
			keyword = "within shared"
		}
		lines = append(lines, keyword+" "+role.Component.Short()+list(role.Args, text))
	}
	if contract.Entry && !slices.ContainsFunc(contract.Roles, func(role *spec.Role) bool { return role.Starts }) {
		lines = append(lines, "entry")
	}
	if contract.Observe != nil && !contract.Observe.Implied {
		lines = append(lines, "observe "+contract.Observe.String())
	}
	if contract.Unverified != "" {
		lines = append(lines, "unverified "+contract.Unverified)
	}
	if performs := contract.Performs; performs != nil {
		line := "performs " + performs.Op.Short() + list(performs.Outputs, text)
		if len(performs.Inputs) > 0 {
			line += " " + list(performs.Inputs, text)
		}
		if performs.If != nil {
			line += " if " + text(performs.If)
		}
		lines = append(lines, line+when(performs.Maybe, " else maybe"))
	}
	for _, e := range contract.Invariants {
		lines = append(lines, "invariant "+text(e))
	}
	for _, e := range contract.Requires {
		lines = append(lines, "requires "+text(e))
	}
	for _, e := range contract.Ensures {
		lines = append(lines, "ensures "+text(e))
	}
	if modifies := contract.Modifies; modifies != nil {
		lines = append(lines, "modifies "+join(modifies.Places, ", ", text)+when(len(modifies.Places) == 0, "nothing"))
	}
	if contract.NoPanic {
		lines = append(lines, "nopanic")
	}
	return lines
}

func join[T any](items []T, separator string, text func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = text(item)
	}
	return strings.Join(texts, separator)
}

// list writes arguments or parameters, with their parentheses.
func list[T any](items []T, text func(T) string) string { return "(" + join(items, ", ", text) + ")" }

// when returns the text, or nothing if the condition is false.
func when(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
}
