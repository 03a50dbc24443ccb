package packtests

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

// surveyEntry makes one call, after which it relies on three fields that the call has no business with.
const surveyEntry = `
//igloo:implements Echo()
func (s *Server) Call(ctx context.Context) {
	s.Total, s.level, s.Limits.Max = recv(), recv(), recv()
	{
		%s
	}
	send(s.Total)
	send(s.level)
	send(s.Limits.Max)
}
`

// survey checks each line of a list in a program of its own, and returns how many there are.
func survey(t *testing.T, list string, judge func(t *testing.T, call string, findings []finding.Finding, text string)) (calls int) {
	server, lines := readFile(t, "testdata/survey/server.go.txt"), readFile(t, "testdata/survey/"+list)
	for i, call := range strings.Split(strings.TrimSpace(lines), "\n") {
		if strings.HasPrefix(call, "#") {
			continue
		}
		calls++
		t.Run(fmt.Sprint("line", i+1), func(t *testing.T) {
			run := casetest.MustRun(t, casetest.WithWire(casetest.Files{"server.go": server + fmt.Sprintf(surveyEntry, call)}))
			judge(t, call, run.Findings(), casetest.Text(run))
		})
	}
	return calls
}

func readFile(t *testing.T, name string) string {
	data, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestEverydayCallsNeedNoAnnotation(t *testing.T) {
	t.Parallel()
	proved := 0
	calls := survey(t, "quiet.txt", func(t *testing.T, call string, findings []finding.Finding, text string) {
		if len(findings) == 0 {
			proved++
		} else {
			t.Logf("refused: %s\n%s", call, text)
		}
	})
	t.Logf("%d of %d are proved", proved, calls)
	if calls != 100 || proved < 95 {
		t.Errorf("want 95 of 100 at least")
	}
}

func TestCallsThatDoIOAreFound(t *testing.T) {
	t.Parallel()
	calls := survey(t, "io.txt", func(t *testing.T, call string, findings []finding.Finding, text string) {
		if !slices.ContainsFunc(findings, func(f finding.Finding) bool { return f.Code == finding.UnlistedIO }) {
			t.Errorf("the I/O of %s is not found\n%s", call, text)
		}
		t.Logf("%s\n%s", call, text)
	})
	if calls != 30 {
		t.Errorf("the list has %d calls, want 30", calls)
	}
}
