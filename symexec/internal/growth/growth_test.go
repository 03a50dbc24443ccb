package growth_test

import (
	"slices"
	"testing"

	"github.com/iglooverify/iglooverify/symexec/internal/growth"
)

func TestOnlyChangesAreLogged(t *testing.T) {
	var flag growth.Flag
	var list growth.List[int]
	var table growth.Map[string, int]
	extend := func(log *growth.Log, n int) {
		flag.Set(log, "flag")
		list.Add(log, "list", n)
		table.Add(log, "map", "key", n)
	}
	for _, step := range []struct {
		n    int
		want []string
	}{{1, []string{"flag", "list", "map"}}, {1, nil}, {2, []string{"list"}}} {
		var log growth.Log
		extend(&log, step.n)
		if got := log.Reasons(); !slices.Equal(got, step.want) || log.Grew() != (step.want != nil) {
			t.Errorf("adding %d logged %q, want %q", step.n, got, step.want)
		}
	}
	if !flag.IsSet() || !slices.Equal(list.All(), []int{1, 2}) || table.Get("key") != 1 {
		t.Errorf("the containers hold %v, %v and %v", flag.IsSet(), list.All(), table.Get("key"))
	}
}

func TestCopiesOfAListGrowApart(t *testing.T) {
	var log growth.Log
	first := growth.ListOf(1)
	first.Add(&log, "list", 2)
	second := first
	first.Add(&log, "list", 3)
	second.Add(&log, "list", 4)
	if !slices.Equal(first.All(), []int{1, 2, 3}) || !slices.Equal(second.All(), []int{1, 2, 4}) {
		t.Errorf("the lists hold %v and %v", first.All(), second.All())
	}
}
