package exampletest

import (
	"maps"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
	"github.com/iglooverify/iglooverify/internal/system/model"
	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

// CheckModels checks the systems of the files with the built-in prover, and not their code.
func CheckModels(t *testing.T, files casetest.Files) *outcome.Run {
	t.Helper()
	run, err := casetest.Run(files, casetest.Options{Models: &model.Options{}, NoCode: true})
	if err != nil {
		t.Fatal(err)
	}
	return run
}

// ProveChain wants one chain, proved down to the components, with these links.
func ProveChain(t *testing.T, files casetest.Files, links ...string) {
	t.Helper()
	run := CheckModels(t, files)
	chains := run.Chains()
	if len(run.Findings()) > 0 || len(chains) != 1 || chains[0].Status != outcome.NotChecked || len(chains[0].Links) != len(links) {
		t.Fatalf("%sthe chains are %+v", casetest.Text(run), chains)
	}
	for i, link := range chains[0].Links {
		if !strings.HasPrefix(link.Text, links[i]) {
			t.Errorf("link %d is %q, want %q", i, link.Text, links[i])
		}
	}
}

// A ModelFault replaces the one Old of the files by New. Its one finding is on the line that holds At, and says Text.
type ModelFault = struct {
	Name     string
	Old, New string
	Code     finding.Code
	At, Text string
}

// RefuseModels seeds each fault, as a subtest.
func RefuseModels(t *testing.T, files casetest.Files, faults []ModelFault) {
	for _, f := range faults {
		t.Run(f.Name, func(t *testing.T) {
			faulty := Replace(t, files, f.Old, f.New)
			wants := places(Fault{Code: f.Code, At: f.At}, faulty)
			if len(wants) != 1 {
				t.Fatalf("%q occurs %d times, want once", f.At, len(wants))
			}
			wants[0].Texts = []string{f.Text}
			run := CheckModels(t, faulty)
			if mismatches := casetest.Mismatches(run.Findings(), wants); len(mismatches) > 0 {
				t.Errorf("%s\n%s", strings.Join(mismatches, "\n"), casetest.Text(run))
			}
			if status := run.Chains()[0].Status; status != finding.Unproved && (status != finding.Explored || f.Code != finding.NotInductive) {
				t.Errorf("the chain is %s", status)
			}
			t.Log(casetest.Text(run))
		})
	}
}

// Replace returns the files with their one old text replaced.
func Replace(t *testing.T, files casetest.Files, old, new string) casetest.Files {
	t.Helper()
	changed, n := maps.Clone(files), 0
	for name, text := range files {
		changed[name], n = strings.Replace(text, old, new, 1), n+strings.Count(text, old)
	}
	if n != 1 {
		t.Fatalf("%q occurs %d times, want once", old, n)
	}
	return changed
}
