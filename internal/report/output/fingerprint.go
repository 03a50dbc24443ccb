package output

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/iglooverify/iglooverify/internal/driver/cache"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
)

// fingerprints names each finding in a way that survives moving its line, reformatting it, and a
// checkout in another place. Equal findings are numbered.
func (o Options) fingerprints(findings []finding.Finding, files *sources) []string {
	fingerprints := make([]string, len(findings))
	seen := map[string]int{}
	for i, f := range findings {
		cut, _ := files.excerpt(f.Span)
		line := strings.Join(strings.Fields(cut.before+cut.marked+cut.after), "")
		hash := cache.KeyOf(f.Code, filepath.ToSlash(o.Shorten(f.Span.File)), f.Func, line).Short()
		seen[hash]++
		fingerprints[i] = fmt.Sprintf("%s:%d", hash, seen[hash])
	}
	return fingerprints
}
