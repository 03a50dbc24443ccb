package runner

import "testing"

func TestGreedyProgramDiesAlone(t *testing.T) {
	const modest = "func Run(a, b int) { send(1) }"
	const greedy = "var kept []byte\nfunc Run(a, b int) { kept = make([]byte, 2<<30); send(1) }"
	runs, err := Run([]Job{{Code: modest}, {Code: greedy}, {Code: modest}})
	if err != nil {
		t.Fatal(err)
	}
	if len(runs[0]) == 0 || len(runs[1]) != 0 || len(runs[2]) == 0 {
		t.Errorf("got %d, %d and %d runs; want none of the greedy program only", len(runs[0]), len(runs[1]), len(runs[2]))
	}
}
