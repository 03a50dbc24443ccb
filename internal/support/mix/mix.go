// Package mix is the hash function of the tables of terms, of congruence classes and of explored states.
//
// It is multiplicative hashing, so a table should take its index from the high bits. It has no random seed, which keeps
// a search, and so its budget, the same in every run.
package mix

// Golden is 2^64 divided by the golden ratio. Multiplying by it spreads nearby numbers far apart.
const Golden = 0x9e3779b97f4a7c15

// Hash returns the hash h extended by x. A hash may start at any value.
func Hash(h, x uint64) uint64 { return (h ^ h>>29 ^ x) * Golden }
