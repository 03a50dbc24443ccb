package main

import "math"

// lowest returns the least of some servers, which is their primary.
//
//igloo:ensures len(servers) > 0 ==> lowest(result, keys(servers))
func lowest(servers map[int]bool) int {
	least := math.MaxInt
	for x := range servers {
		least = min(least, x)
	}
	return least
}

func has[V any](m map[int]V, key int) bool {
	_, ok := m[key]
	return ok
}
