package shapes

import (
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

// The benchmark takes each shape at its full size.
func TestShapesAreProvedAndTheirTwinsRefused(t *testing.T) {
	for _, shape := range All {
		size := max(shape.Size/5, min(shape.Size, 30))
		t.Run(shape.Name, func(t *testing.T) {
			t.Parallel()
			for faulty, want := range map[bool]string{false: "", true: "// want IG101"} {
				casetest.Expect(t, strings.NewReplacer("package p", "", Marker, want).Replace(shape.Source(size, faulty)))
			}
		})
	}
}
