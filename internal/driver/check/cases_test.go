package check_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

var (
	update = flag.Bool("update", false, "write the expectations that twins lack")
	cases  = flag.String("cases", "../../../testdata/cases", "the `folder` that holds the groups of cases")
)

func TestCases(t *testing.T) {
	t.Parallel()
	casetest.RunCases(t, *cases, *update)
}

func TestDocs(t *testing.T) {
	t.Parallel()
	pages, _ := filepath.Glob("../../../docs/*.md")
	for _, page := range append(pages, "../../../README.md") {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			markdown, err := os.ReadFile(page)
			if err != nil {
				t.Fatal(err)
			}
			samples, err := casetest.Samples(string(markdown))
			if err != nil {
				t.Fatal(err)
			}
			for _, sample := range samples {
				t.Run(fmt.Sprint("line", sample.Line), func(t *testing.T) {
					if mismatches := sample.Mismatches(); len(mismatches) > 0 {
						t.Error(strings.Join(mismatches, "\n"))
					}
				})
			}
		})
	}
}
