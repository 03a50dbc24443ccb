package outcome

import (
	"path/filepath"
	"slices"
	"strconv"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
)

// ByCause makes one finding of all the unlisted I/O that has one cause in a package's folder. The first keeps its place,
// and gets a note for each other. Formats that mark lines of code keep them apart.
func ByCause(findings []finding.Finding) (groups []finding.Finding) {
	type cause struct{ name, folder string }
	first, places := map[cause]int{}, map[int]int{}
	for _, f := range findings {
		if f.Code != finding.UnlistedIO || f.Cause == nil {
			groups = append(groups, f)
			continue
		}
		key := cause{f.Cause.Name, filepath.Dir(f.Span.File)}
		at, isKnown := first[key]
		if !isKnown {
			first[key], f.Notes = len(groups), slices.Clip(f.Notes)
			groups = append(groups, f)
			continue
		}
		note := finding.Note{Span: f.Span, Text: "the same call is"}
		if f.Span != groups[at].Span && !slices.Contains(groups[at].Notes, note) {
			groups[at].Notes = append(groups[at].Notes, note)
			places[at]++
		}
	}
	for at, others := range places {
		groups[at].Message += " (" + strconv.Itoa(others+1) + " places)"
	}
	return groups
}
