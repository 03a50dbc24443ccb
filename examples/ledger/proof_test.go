package main

import (
	"testing"

	"github.com/iglooverify/iglooverify/internal/driver/check"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/testing/exampletest"
)

const summary = "4 components proved, 0 functions trusted, 1 ignore directive"

func TestProved(t *testing.T) {
	exampletest.Prove(t, check.Builtin, summary)
}

const created = "w.WriteHeader(http.StatusCreated)"

func TestFaultsInTheLog(t *testing.T) {
	exampletest.Refuse(t, exampletest.Read(t, "ledger.go", "post.go", "list.go"), "ledger.go", []exampletest.Fault{
		{"ignores the error from a sync", "err = l.file.Sync()", "l.file.Sync()", finding.LockInvariant, "defer l.mu.Unlock()\n\tif"},
		{"answers created after a failed sync", "err = l.file.Sync()\n", "if l.file.Sync() != nil {\nl.failed = true\nreturn nil\n}\n", finding.NotAllowed, created},
		{"goes on after a failure", "\t\tl.failed = true\n", "", finding.LockInvariant, "defer l.mu.Unlock()\n\tif"},
		{"retries a failed sync", "\t\tlog.Print(err)\n", "log.Print(l.file.Sync()) // again\n", finding.NotAllowed, "// again"},
		{"writes over the last entry", "\tl.size += int64(len(line))\n", "", finding.LockInvariant, "defer l.mu.Unlock()\n\tif"},
		{"reads the size without the lock", "\tl.mu.Lock()\n\tdefer l.mu.Unlock()\n\treturn l.size", "return l.size", finding.Unlocked, "return l.size"},
	})
}

func TestFaultsInAPost(t *testing.T) {
	exampletest.Refuse(t, exampletest.Read(t, "ledger.go", "post.go", "list.go"), "post.go", []exampletest.Fault{
		{"answers twice", "http.StatusRequestEntityTooLarge)\n", "http.StatusRequestEntityTooLarge)\nhttp.NotFound(w, r)\n", finding.NotAllowed, "http.NotFound("},
		{"does not answer", "http.Error(w, \"an entry is one line of JSON\", http.StatusBadRequest)\n\t\treturn", "return // mute", finding.Postcondition, "// mute"},
		{"stores two lines as one entry", "bytes.IndexByte(entry, '\\n') >= 0 || ", "", finding.NotAllowed, "l.file.WriteAt("},
		{"takes a failed disk for a refusal", "http.StatusInternalServerError", "http.StatusConflict", finding.NotAllowed, "StatusConflict"},
	})
}

func TestFaultsInAStart(t *testing.T) {
	exampletest.Refuse(t, exampletest.Read(t), "start.go", []exampletest.Fault{
		{"cuts off the last newline", "'\\n') + 1", "'\\n')", finding.NotAllowed, "file.Truncate("},
		{"does not sync the folder", "return dir.Sync()", "return nil", finding.NotAllowed, "return serve("},
	})
}

func TestHelpersInOtherPackages(t *testing.T) {
	files := exampletest.ProveSpread(t, summary)
	exampletest.Refuse(t, files, "syncfolderpkg/start.go", []exampletest.Fault{
		{"does not sync the folder", "return dir.Sync()", "return nil", finding.NotAllowed, "return serve("},
	})
}
