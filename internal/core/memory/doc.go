// Package memory represents Go's values and heap as terms.
//
// An address is an object and a path of fields and indices inside it. Objects are grouped into regions,
// and the regions that a term may point to are known without a prover. Each region has a log of writes.
// A read walks that log and yields a conditional term, so aliasing is exact and needs no theory of arrays.
package memory
