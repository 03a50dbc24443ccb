package catalog

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
)

// Covers reports whether an extern on an interface's method stands for one implementation of it.
// It does not for a buffer in memory, which does nothing, nor for an adapter, which may do more.
func (c *Catalog) Covers(extern *spec.Contract, method effects.ID) bool {
	switch {
	case c.ReadyMade[extern]: // the types that it covers have ready-made contracts of their own
		return false
	case extern.Performs == nil:
		return c.Effects.MayDoIO(method)
	case c.Effects.Std(method):
		return c.touchesWorld(method)
	case c.IsAdapter(method):
		return false
	}
	return !c.Effects.Std(effects.ID(extern.Func)) || c.touchesWorld(method)
}

// IsAdapter reports whether a method may perform operations on something else, which it holds.
func (c *Catalog) IsAdapter(method effects.ID) bool {
	summary := c.Effects.Lookup(method)
	return summary == nil || c.OperatesThrough(summary, nil) != nil || c.ChainToOp(method) != nil
}

// MayForward reports whether a method that no extern covers may reach a handle. Beside an adapter's, that is one which
// calls any code that its receiver holds, since a function in a field or a ReadByte may lead to the operation.
func (c *Catalog) MayForward(method effects.ID) bool {
	if c.IsAdapter(method) {
		return true
	}
	params := c.Effects.Lookup(method).Params
	return len(params) > 0 && slices.ContainsFunc(params[0].Callback, func(callback effects.Callback) bool { return !callback.Benign() && !callback.Contracted })
}

// OperatesThrough returns an operation that a function may perform by calling a method of something in its arguments.
// If among is set, only the parameters that it accepts count.
func (c *Catalog) OperatesThrough(summary *effects.Summary, among func(param int) bool) *spec.Contract {
	for i, param := range summary.Params {
		for _, callback := range param.Callback {
			if contract := c.OpMethod(callback.Method); contract != nil && !callback.Contracted && (among == nil || among(i)) {
				return contract
			}
		}
	}
	return nil
}

// IsMoreThanHarmless reports whether code has a Close, a String or the like that matters, or is an adapter of a handle.
func (c *Catalog) IsMoreThanHarmless(code effects.Code) bool {
	if code.Func != "" {
		return c.MayMatter(code.Func)
	}
	for name, id := range code.Methods {
		if effects.Benign(name) && c.MayMatter(id) || c.IsMadeAdapter(code, name) {
			return true
		}
	}
	return false
}

// IsMadeAdapter reports whether a method has the name of a handle's operation, and uses other handles.
func (c *Catalog) IsMadeAdapter(code effects.Code, method string) bool {
	id, extern := code.Methods[method], c.OpMethod(method)
	if !c.Externs[extern] || c.Contracts[string(id)] != nil || c.Effects.Lookup(id) == nil {
		return false
	}
	return c.IsAdapter(id) || c.MayForward(id) && !c.Covers(extern, id)
}

// MayMatter reports whether a function may do I/O or perform an operation, itself or on what it holds.
// The I/O by which the standard library closes its own connections is part of closing them.
func (c *Catalog) MayMatter(id effects.ID) bool {
	summary := c.Effects.Lookup(id)
	if summary == nil {
		return false
	}
	callsBack := slices.ContainsFunc(summary.Params, func(param effects.Param) bool {
		return slices.ContainsFunc(param.Callback, func(c effects.Callback) bool { return !c.Benign() })
	})
	if c.Effects.Std(id) && library.ConventionOf(MethodName(id)) == library.Closes && c.ReadyMade[c.Contracts[string(id)]] {
		return true
	} else if c.Effects.Std(id) {
		return callsBack && !c.Effects.MayDoIO(id) && !library.PackageHas(id.Package(), library.OnlyCancels)
	}
	return callsBack || c.Effects.MayDoIO(id) || c.ChainToOp(id) != nil || NeedsToken(c.Contracts[string(id)])
}

// findOwnStreamContracts looks for an operation on a stream's method, in an interface or in the standard library.
// A wrapper knows its stream only as an io.Reader or an io.Writer, so it could take that operation for another.
func (c *Catalog) findOwnStreamContracts() {
	for name, contract := range c.Contracts {
		if id := effects.ID(name); NeedsToken(contract) && !c.ReadyMade[contract] && library.IsOtherStreamMethod(name) {
			c.HasOwnStreamContracts = c.HasOwnStreamContracts || c.Effects.Lookup(id) == nil || c.Effects.Std(id)
		}
	}
}
