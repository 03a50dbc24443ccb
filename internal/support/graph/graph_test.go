package graph

import (
	"reflect"
	"testing"
)

func TestComponents(t *testing.T) {
	// Two cycles in a row, a node that two paths reach, and one that the start does not reach.
	edges := map[int][]int{0: {2, 5}, 2: {1}, 1: {2, 3}, 3: {4}, 4: {3}, 5: {4}, 6: {0}}
	got := Components([]int{0, 1}, func(n int) []int { return edges[n] })
	if want := [][]int{{3, 4}, {2, 1}, {5}, {0}}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
