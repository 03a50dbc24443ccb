package program

import (
	"sync"

	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
)

// A viewed is what depends on the catalog, for one view of it.
type viewed struct {
	catalog  *catalog.Catalog
	madeCode func() MadeCode
}

// For returns the same program as a root with some view sees it.
func (p *Program) For(view catalog.View) *Program {
	if p.View == view {
		return p
	}
	seen, parts := *p, p.linking.viewed(view)
	seen.Catalog, seen.MadeCode = parts.catalog, parts.madeCode
	return seen.Recording(p.reads)
}

func (l *linking) viewed(view catalog.View) viewed {
	if view == l.base.View {
		return viewed{l.base.Catalog, l.base.MadeCode}
	}
	once, _ := l.views.LoadOrStore(view, sync.OnceValue(func() viewed {
		base := *l.base
		base.Catalog = catalog.New(l.world, l.base.Effects, base.Pkg, base.mayImplement, view)
		return viewed{base.Catalog, sync.OnceValue(base.findMadeCode)}
	}))
	return once.(func() viewed)()
}
