package packtests

import (
	"flag"
	"testing"

	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

var update = flag.Bool("update", false, "write the expectations that twins lack")

func init() { casetest.Libraries = []string{"."} }

// TestCases proves each program, and refuses each of its faulty twins.
func TestCases(t *testing.T) { casetest.RunCases(t, "testdata/cases", *update) }
