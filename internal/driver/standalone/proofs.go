package standalone

import (
	"github.com/iglooverify/iglooverify/internal/driver/cache"
	"github.com/iglooverify/iglooverify/internal/driver/check"
)

// A proofMemory is the one entry of the cache that has the latest proofs of a package's roots. Unlike the others, its key
// does not cover the code: each proof in it says what it read.
type proofMemory struct {
	store *cache.Cache
	key   cache.Key
}

func (n *node) proofMemory() check.Memory {
	o := n.options
	if o.Cache == nil {
		return nil
	}
	return proofMemory{o.Cache, cache.KeyOf("proofs", n.Path, n.Dir, n.program.Arch, n.program.GoVersion, o.Solver.Identity, o.Budget, o.Megabytes, o.Brief)}
}

func (m proofMemory) Load() (proofs []byte) {
	m.store.Get(m.key, &proofs)
	return proofs
}

func (m proofMemory) Save(proofs []byte) { m.store.Put(m.key, proofs) }
