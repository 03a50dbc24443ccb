package catalog

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// NeedsToken reports whether only code that holds a token may call a function with this contract.
func NeedsToken(contract *spec.Contract) bool {
	if contract == nil {
		return false
	}
	if contract.Entry { // it may start one component as a part of another
		return slices.ContainsFunc(contract.Roles, IsPart) && slices.ContainsFunc(contract.Roles, func(role *spec.Role) bool { return role.Starts })
	}
	return contract.Performs != nil || len(contract.Roles) > 0 || UsesChunks(contract.Requires)
}

// IsUnverified reports whether a contract is that of a function which may perform any operation, outside every proof.
func IsUnverified(contract *spec.Contract) bool { return contract != nil && contract.Unverified != "" }

// UsesChunks reports whether assertions speak of tokens or permissions.
func UsesChunks(assertions []*spec.Expr) bool {
	uses := false
	for _, a := range assertions {
		a.Walk(func(e *spec.Expr) { uses = uses || e.Spatial && spec.Token <= e.Op && e.Op <= spec.Join })
	}
	return uses
}

// VouchedFor reports whether a function's body is checked or trusted, whoever calls it.
func VouchedFor(contract *spec.Contract) bool {
	return contract != nil && (contract.Trusted || contract.Entry || len(contract.Requires) == 0)
}

// IsPart reports whether a role is a within: its function runs as a part of a component that its caller holds.
func IsPart(role *spec.Role) bool { return !role.Starts }

// IsShared reports whether a role is a "within shared", whose function may run beside other parts of the component.
func IsShared(role *spec.Role) bool { return role.Shared }

// IsHandler reports whether a contract is that of a function which shares a component, and needs no other token.
func IsHandler(contract *spec.Contract) bool {
	return contract != nil && !contract.Trusted && slices.ContainsFunc(contract.Roles, IsPart) && !UsesChunks(contract.Requires) &&
		!slices.ContainsFunc(contract.Roles, func(role *spec.Role) bool { return !role.Shared && !role.Starts })
}

// IsSameStep reports whether two contracts perform the same operation.
func IsSameStep(trusted, other *spec.Contract) bool {
	return trusted.Performs != nil && other != nil && other.Performs != nil && other.Performs.Op == trusted.Performs.Op
}

// SamePerforms reports whether two performs lines say the same, whatever they call their parameters.
func SamePerforms(a, b *spec.Performs) bool {
	if a == nil || b == nil {
		return a == b
	}
	return a.Op == b.Op && a.Maybe == b.Maybe && SameExpr(a.If, b.If) &&
		slices.EqualFunc(a.Outputs, b.Outputs, SameExpr) && slices.EqualFunc(a.Inputs, b.Inputs, SameExpr)
}

// SameExpr ignores what parameters and results are called.
func SameExpr(a, b *spec.Expr) bool {
	if a == nil || b == nil {
		return a == b
	}
	positional := a.Op == spec.GoParam || a.Op == spec.GoResult
	return a.Op == b.Op && (positional || a.Name == b.Name) && a.Decl == b.Decl && a.Index == b.Index && slices.EqualFunc(a.Args, b.Args, SameExpr)
}
