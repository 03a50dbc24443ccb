package htmlreport_test

import (
	"bytes"
	"errors"
	"os"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"

	"github.com/iglooverify/iglooverify/internal/report/htmlreport"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
	"github.com/iglooverify/iglooverify/internal/report/output"
	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

// queue checks testdata/queue.txtar, after replacing each old text with a new one.
func queue(t *testing.T, oldNew ...string) *outcome.Run {
	t.Helper()
	archive, err := txtar.ParseFile("testdata/queue.txtar")
	must(t, err)
	files := casetest.Files{}
	for _, file := range archive.Files {
		files[file.Name] = strings.NewReplacer(oldNew...).Replace(string(file.Data))
	}
	return casetest.MustRun(t, files)
}

func render(t *testing.T, run *outcome.Run) []byte {
	t.Helper()
	var page bytes.Buffer
	must(t, htmlreport.Write(&page, run, output.Options{Dir: casetest.Root(), Version: "v1.2.3"}))
	return page.Bytes()
}

func TestLineEndsChangeNothing(t *testing.T) {
	want := render(t, queue(t))
	if got := render(t, queue(t, "\n", "\r\n", "package p", "\uFEFFpackage p")); !bytes.Equal(got, want) {
		t.Errorf("with CRLF and a byte-order mark, the page is\n%s", got)
	}
}

// A file may be cut or deleted between the check and the report.
func TestChangedFiles(t *testing.T) {
	run := queue(t, "if v < limit {", "if v != 7 {")
	read := run.ReadFile
	for size := -1; size < 700; size += 23 {
		run.ReadFile = func(name string) ([]byte, error) {
			if size < 0 {
				return nil, os.ErrNotExist
			}
			src, err := read(name)
			return src[:min(size, len(src))], err
		}
		page := string(render(t, run))
		if !strings.Contains(page, "is not allowed here") || size < 0 && !strings.Contains(page, "changes sent, calm") {
			t.Fatalf("with files of %d bytes, the page is\n%s", size, page)
		}
	}
}

type fullDisk struct{}

var errFull = errors.New("no space left")

func (fullDisk) Write([]byte) (int, error) { return 0, errFull }

func TestWriteError(t *testing.T) {
	if err := htmlreport.Write(fullDisk{}, &outcome.Run{}, output.Options{}); !errors.Is(err, errFull) {
		t.Errorf("got %v, want %v", err, errFull)
	}
}
