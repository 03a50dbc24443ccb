package main

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// The contracts give alpha one value for any bytes only if each encoding has one reading.
func TestTermsHaveOneReading(t *testing.T) {
	public, private := keys(t)
	random := rand.New(rand.NewPCG(3, 4))
	text := func() string {
		return strings.Repeat([]string{"", agentTag, pairTag, "\x80"}[random.IntN(4)], random.IntN(200))
	}
	for range 200 {
		x, y := text(), text()
		for _, c := range []struct{ bytes, want string }{
			{agent(x), fmt.Sprintf("agent %q", x)}, {nonce(x), fmt.Sprintf("nonce %q", x)},
			{pair(x, y), fmt.Sprintf("pair %q %q", x, y)}, {sign(private, x), fmt.Sprintf("signed %q", x)},
			{public, ""}, {private, ""},
		} {
			got := ""
			if name, ok := asAgent(c.bytes); ok {
				got += fmt.Sprintf("agent %q", name)
			}
			if value, ok := asNonce(c.bytes); ok {
				got += fmt.Sprintf("nonce %q", value)
			}
			if first, second, ok := asPair(c.bytes); ok {
				got += fmt.Sprintf("pair %q %q", first, second)
			}
			if body, ok := verify(public, c.bytes); ok {
				got += fmt.Sprintf("signed %q", body)
			}
			if got != c.want {
				t.Fatalf("%q reads as %s, want %s", c.bytes, got, c.want)
			}
		}
	}
}
