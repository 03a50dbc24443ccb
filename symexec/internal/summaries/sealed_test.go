package summaries_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

func TestSealingIsAssumedOnlyWhereAProofNeedsIt(t *testing.T) {
	const program = `package p

type Server struct{ last int }

//igloo:implements Echo()
//igloo:ignore io the hook is the caller's business
func (s *Server) Run(hook func()) {
	v := recv()
	s.last = v
	hook()
	send(%s)
}`
	for sent, want := range map[string]bool{"v": false, "s.last": true} {
		report, err := casetest.Check(casetest.Files{"run.go": fmt.Sprintf(program, sent)}, casetest.Options{})
		if err != nil || len(report.Findings) > 0 {
			t.Fatalf("send(%s) is not proved: %v %v", sent, err, report.Findings)
		}
		got := slices.ContainsFunc(report.Assumptions, func(a finding.Assumption) bool { return strings.Contains(a.Text, "unexported field") })
		if got != want {
			t.Errorf("send(%s): assumed = %v, in %v", sent, got, report.Assumptions)
		}
	}
}
