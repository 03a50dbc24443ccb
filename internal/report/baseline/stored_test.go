package baseline

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library/stdmodel"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
)

// correct stands for a later release that corrects a ready-made operation.
func correct(run *outcome.Run) {
	corrected := *stdmodel.Spec()
	corrected.Ops = maps.Clone(corrected.Ops)
	op := *corrected.Ops["igloo.FileWriteAt"]
	op.Where = &spec.Expr{Op: spec.BoolLit, Name: "true", Type: &spec.Type{Kind: spec.Bool}}
	corrected.Ops[op.Name], run.World[stdmodel.Path] = &op, &corrected
}

func assuming(text string) func(*outcome.Run) {
	return func(run *outcome.Run) {
		report := &run.Packages[0].Report
		report.Assumptions = append(report.Assumptions, finding.Assumption{Text: text})
	}
}

func TestStoredBaselines(t *testing.T) {
	program := readProgram(t, "stored.txtar")
	for _, test := range []struct {
		name    string
		change  change
		release func(*outcome.Run)
		want    [2]finding.Code // of each format
	}{
		{name: "unchanged"},
		{name: "corrected operation", release: correct},
		{name: "new kind of assumption", release: assuming("the sky is blue"), want: [2]finding.Code{"", TrustGrown}},
		{name: "old kind of assumption", release: assuming("the default logger does no more than log"), want: [2]finding.Code{TrustGrown, TrustGrown}},
		{name: "weaker guard", change: change{{wireFile, "v >= least && ", ""}}, want: [2]finding.Code{SpecChanged, SpecChanged}},
		{name: "other body", change: change{{wireFile, "'a'", "'b'"}}, want: [2]finding.Code{"", TrustGrown}},
	} {
		for i, name := range []string{"format1.baseline", "format2.baseline"} {
			t.Run(test.name+"/"+name, func(t *testing.T) {
				t.Parallel()
				run := prove(t, test.change.apply(t, program))
				if test.release != nil {
					test.release(run)
				}
				Compare(filepath.Join("testdata", name), run)
				var codes []string
				for _, f := range run.Findings() {
					codes = append(codes, string(f.Code))
				}
				if len(run.Errors) > 0 || strings.Join(codes, " ") != string(test.want[i]) || slices.Contains(run.Remarks, format1Remark) != (i == 0) {
					t.Errorf("want %q, got\n%s", test.want[i], text(run))
				}
			})
		}
	}
}
