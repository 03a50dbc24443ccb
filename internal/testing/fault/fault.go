// Package fault switches on one of the faults that tools/faults has written into a build of the checker.
// The product never imports it.
//
// Each place for a fault is a numbered site that calls one of the functions here. So one build holds every fault, and
// behaves as the original does while none is active.
package fault

import "sync/atomic"

// None is the number of no site.
const None = -1

// The state of one trial. Begin sets it while no checker runs.
var (
	active  = None
	reached []atomic.Bool
	limit   int64
	visits  atomic.Int64
)

// Begin starts a trial in which the fault at one of so many sites is active. After maxVisits visits to any sites, each
// further one panics, which ends the endless loops that faults make.
func Begin(site, sites int, maxVisits int64) {
	active, reached, limit = site, make([]atomic.Bool, sites), maxVisits
	visits.Store(0)
}

// End returns the sites that the trial reached, and the number of its visits to them.
func End() (sites []int, visited int64) {
	for site := range reached {
		if reached[site].Load() {
			sites = append(sites, site)
		}
	}
	return sites, visits.Load()
}

// At reports whether the fault at a site is active.
func At(site int) bool {
	if reached == nil { // packages are being initialized
		return false
	}
	if visits.Add(1) > limit {
		panic("fault: the trial does not end")
	}
	reached[site].Store(true)
	return site == active
}

// Pick returns right, or wrong if the fault at a site is active.
func Pick[T any](site int, right, wrong T) T {
	if At(site) {
		return wrong
	}
	return right
}

// Shift returns n, or n+by if the fault at a site is active.
func Shift(site, n, by int) int { return Pick(site, n, n+by) }
