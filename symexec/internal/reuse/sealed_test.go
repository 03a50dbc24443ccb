package reuse_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/driver/cache"
	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

// A proof that an unexported field is left alone rests on code that the root never reaches.
func TestAFieldThatIsNoLongerSealedEndsItsProofs(t *testing.T) {
	const program = `package p

type Server struct{ last, other int; keep *int }

func (s *Server) Reset() { s.other = 0 }

//igloo:implements Echo()
//igloo:ignore io the hook is the caller's business
func (s *Server) First(hook func()) { s.last = recv(); hook(); send(s.last) }

//igloo:implements Echo()
//igloo:ignore io the hook is the caller's business
func (s *Server) Second(hook func()) { s.last = recv(); hook(); send(s.last) }
`
	for _, edit := range []string{"s.last = 0", "s.keep = &s.last"} {
		store := cache.Open(t.TempDir())
		checkBothWays(t, casetest.Files{"run.go": program}, store)
		again := checkBothWays(t, casetest.Files{"run.go": strings.Replace(program, "s.other = 0", edit, 1)}, store)
		if len(slices.Compact(again)) != 2 {
			t.Errorf("with %s, only %v were proved again", edit, again)
		}
	}
}
