package models

import (
	"fmt"
	"math/rand/v2"
	"testing"
)

// The checker relies on this: a nil error means that every write was whole, and one that stops writes nothing after a failure.
func TestTransformedWritesReportTheirFirstFailure(t *testing.T) {
	defer func(oldChoose func(any), oldWork func() error) { choose, ownWork = oldChoose, oldWork }(choose, ownWork)
	ownWork = func() error { return nil }
	failures, successes := 0, 0
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 2))
		choose = func(value any) {
			if flag, ok := value.(*bool); ok {
				*flag = random.IntN(6) > 0
			}
		}
		counted := &failureCounter{spy: newSpy(seed, "")}
		stream := writer(counted)
		var sticky error
		err := transformedWrites(&stream, &sticky, true, true, true)
		if (err != nil) != (counted.failed > 0) || counted.failed > 1 || err != sticky {
			t.Fatalf("seed %d: %d writes failed, and the model returned %v and kept %v", seed, counted.failed, err, sticky)
		}
		if err != nil {
			failures++
		} else if len(counted.calls) > 0 {
			successes++
		}
	}
	if failures == 0 || successes == 0 {
		t.Errorf("%d runs failed and %d wrote without failure; both kinds are needed", failures, successes)
	}
}

type failureCounter struct {
	*spy
	failed int
}

func (c *failureCounter) Write(b []byte) (int, error) {
	n, err := c.spy.Write(b)
	if err != nil {
		c.failed++
	}
	return n, err
}

func TestTextIsAppendedAsFmtDoes(t *testing.T) {
	if got, want := appendText([]byte("id "), "7"), fmt.Appendf([]byte("id "), "%d", 7); string(got) != string(want) {
		t.Errorf("the model gives %q, and fmt %q", got, want)
	}
}
