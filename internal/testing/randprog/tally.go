package randprog

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/iglooverify/iglooverify/internal/testing/randprog/gosrc"
)

// Counts sort checked cases by what the monitor and the checker said.
type Counts struct {
	Programs int
	Accepted int
	Wrong    int // broke the monitor
	Unsound  int // broke the monitor, and were accepted
	Refused  int // never broke the monitor, and were refused
	CutShort int // were refused when the effort ran out
	Failed   int // got no proper verdict
}

func (n *Counts) add(c *Case) {
	n.Programs++
	if c.Breach != "" {
		n.Wrong++
	}
	switch {
	case c.Verdict.Failure != "":
		n.Failed++
	case c.Verdict.Accepted():
		n.Accepted++
	case c.Breach == "":
		n.Refused++
	}
	if c.Verdict.CutShort {
		n.CutShort++
	}
	if c.Unsound() {
		n.Unsound++
	}
}

// A Tally sums up a campaign.
type Tally struct {
	Counts
	groups   map[string]*Counts
	refusals map[string]int // of programs that never broke the monitor, and failures, by kind
	notRun   int
}

// Add counts a checked case.
func (t *Tally) Add(c *Case) {
	if t.groups == nil {
		t.groups, t.refusals = map[string]*Counts{}, map[string]int{}
	}
	t.add(c)
	groups := []string{"family " + string(c.Family)}
	for _, theme := range c.Themes {
		groups = append(groups, "theme "+theme)
	}
	for _, op := range c.Performed {
		groups = append(groups, "with "+op)
	}
	if c.Has(gosrc.Lib) {
		groups = append(groups, "with a second package")
	}
	if c.Has(gosrc.Dep) || c.Has(gosrc.Core) {
		groups = append(groups, "with a second module")
	}
	if c.Verdict.Inferred {
		groups = append(groups, "with inferred invariants")
	}
	if strings.Contains(c.Spec, "auto on") {
		groups = append(groups, "with auto steps")
	}
	for _, name := range groups {
		if t.groups[name] == nil {
			t.groups[name] = &Counts{}
		}
		t.groups[name].add(c)
	}
	if c.Verdict.Failure != "" || c.Breach == "" && !c.Verdict.Accepted() {
		t.refusals[c.Verdict.Kind()]++
	}
	if !c.Ran {
		t.notRun++
	}
}

// Write prints the tally as a table, with the commonest refusals below it.
func (t *Tally) Write(w io.Writer) {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "\tprograms\taccepted\tbroke the monitor\tnever broke it, refused\tcut short\tno verdict\tWRONG AND ACCEPTED")
	row := func(name string, n Counts) {
		share := func(part int) string {
			return fmt.Sprintf("%d (%.1f%%)", part, 100*float64(part)/float64(max(n.Programs, 1)))
		}
		fmt.Fprintf(table, "%s\t%d\t%s\t%s\t%s\t%d\t%d\t%d\n", name, n.Programs, share(n.Accepted), share(n.Wrong), share(n.Refused), n.CutShort, n.Failed, n.Unsound)
	}
	for _, name := range slices.Sorted(maps.Keys(t.groups)) {
		row(name, *t.groups[name])
	}
	row("all", t.Counts)
	table.Flush()

	if t.notRun > 0 {
		fmt.Fprintf(w, "\n%d programs killed their process, and the monitor saw no run of them\n", t.notRun)
	}
	kinds := slices.SortedFunc(maps.Keys(t.refusals), func(a, b string) int {
		return cmp.Or(t.refusals[b]-t.refusals[a], cmp.Compare(a, b))
	})
	for i, kind := range kinds[:min(len(kinds), 20)] {
		if i == 0 {
			fmt.Fprintln(w, "\nthe commonest refusals and failures:")
		}
		fmt.Fprintf(w, "%6d  %s\n", t.refusals[kind], kind)
	}
}
