package shrink

import (
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/testing/randprog/gosrc"
)

// TestContractsStayTrue shrinks with an oracle that would let a trusted function lose the statement that its contract needs.
func TestContractsStayTrue(t *testing.T) {
	p := gosrc.Program{Code: `func Run(a, b int) {
	Set(&a)
	Idle()
}

//package:dep

//extern func Set(p *int); ensures *p == 7
func Set(p *int) {
	*p = 7
}

func Idle() {}
`}
	small := Shrink(p, func(candidates []gosrc.Program) []*gosrc.Program {
		results := make([]*gosrc.Program, len(candidates))
		for i, q := range candidates {
			if strings.Contains(q.Code, "Set(&a)") {
				results[i] = &q
			}
		}
		return results
	})
	files := small.Files()
	for file, want := range map[string]string{"dep/dep.go": "*p = 7", "run.go": "extern func dep.Set(p *int)\n\tensures *p == 7"} {
		if !strings.Contains(files[file], want) {
			t.Errorf("%s has lost %q:\n%s", file, want, small.Source())
		}
	}
	if strings.Contains(small.Code, "Idle") {
		t.Errorf("Idle is left in\n%s", small.Code)
	}
}
