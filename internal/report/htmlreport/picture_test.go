package htmlreport_test

import (
	"bytes"
	"cmp"
	"flag"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/iglooverify/iglooverify/internal/driver/check"
	"github.com/iglooverify/iglooverify/internal/driver/load"
	"github.com/iglooverify/iglooverify/internal/driver/standalone"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

var picture = flag.Bool("picture", false, "write docs/report.png")

// TestPicture makes the README's picture: the examples' page, down to the end of its first diagram.
func TestPicture(t *testing.T) {
	if !*picture {
		t.Skip("runs only with -picture")
	}
	run := standalone.Run(t.Context(), load.Config{Dir: casetest.Root(), Patterns: []string{"./examples/..."}},
		standalone.Options{Solver: check.Solver{Solver: prover.Builtin()}})
	if run.ExitStatus() != outcome.ExitProved {
		t.Fatalf("%s\n%v\n%s", run.Summary(), run.Errors, casetest.Text(run))
	}
	b := startBrowser(t)
	b.open(t, render(t, run))
	shot, err := png.Decode(bytes.NewReader(b.screenshot(t, 0, 1012, b.number(t, `all(".component")[0].getBoundingClientRect().bottom`)+9)))
	must(t, err)
	checkPage(t, b)
	var small bytes.Buffer
	must(t, (&png.Encoder{CompressionLevel: png.BestCompression}).Encode(&small, paletted(shot)))
	must(t, os.WriteFile(filepath.Join(casetest.Root(), "docs", "report.png"), small.Bytes(), 0o666))
}

// paletted keeps an image's 256 commonest colours, which makes its file much smaller.
func paletted(m image.Image) *image.Paletted {
	counts := map[color.RGBA]int{}
	for y := range m.Bounds().Dy() {
		for x := range m.Bounds().Dx() {
			counts[color.RGBAModel.Convert(m.At(x, y)).(color.RGBA)]++
		}
	}
	colours := slices.SortedFunc(maps.Keys(counts), func(a, b color.RGBA) int {
		return cmp.Or(counts[b]-counts[a], cmp.Compare(a.R, b.R), cmp.Compare(a.G, b.G), cmp.Compare(a.B, b.B))
	})
	var palette color.Palette
	for _, colour := range colours[:min(256, len(colours))] {
		palette = append(palette, colour)
	}
	out := image.NewPaletted(m.Bounds(), palette)
	draw.Draw(out, out.Rect, m, image.Point{}, draw.Src)
	return out
}
