package baseline

import (
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/report/outcome"
)

func FuzzRecordsSurviveTheFile(f *testing.F) {
	f.Add("(*example.com/m.pair[K, V]).Put", "performs Put(v)")
	f.Add("example.com/m.走る", "io: a # b\nproved x")
	f.Add("a\"b\n\xff", " \r")
	f.Fuzz(func(t *testing.T, name, detail string) {
		want := identity{outcome.Trusted, name, strings.Repeat("0a", 12)}
		got, err := parse("base", format([]record{{identity: want, detail: detail}}))
		if err != nil || len(got.records) != 1 || got.records[0].identity != want {
			t.Errorf("got %v and %v, want %v", got, err, want)
		}
	})
}
