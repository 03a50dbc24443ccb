package main

import (
	"testing"

	"github.com/iglooverify/iglooverify/internal/driver/check"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/testing/exampletest"
)

const summary = "3 components proved, 0 functions trusted"

func TestProved(t *testing.T) {
	exampletest.Prove(t, check.Builtin, summary)
}

const sending = "l.socket.WriteToUDPAddrPort("

func TestFaultsInTheLink(t *testing.T) {
	exampletest.Refuse(t, exampletest.Read(t, "packet.go", "link.go", "download.go"), "link.go", []exampletest.Fault{
		{"resends on a duplicate acknowledgement", "if got == opError {",
			"if got == opAck && binary.BigEndian.Uint16(buf[2:]) == block-1 {\nreturn nil, os.ErrDeadlineExceeded\n}\nif got == opError {",
			finding.NotAllowed, sending},
		{"takes any acknowledgement", " && binary.BigEndian.Uint16(buf[2:]) == block", "", finding.NotAllowed, "file.ReadAt("},
		{"takes a stranger's acknowledgement", "from != l.peer || ", "from != l.peer && buf[1] != opAck || ", finding.NotAllowed, "file.ReadAt("},
		{"answers a stranger", "if from != l.peer ||", "if from != l.peer {\nl.socket.WriteToUDPAddrPort(refusal{5, \"who?\"}.packet(), from)\n}\nif from != l.peer ||",
			finding.NotAllowed, "who?"},
	})
}

// Only a rotated loop proves this way to write the retries.
func TestCountedAttempts(t *testing.T) {
	files := exampletest.Replace(t, exampletest.Read(t, "packet.go", "link.go", "download.go"),
		"for range attempts {", "for i := 0; i < attempts; i++ {")
	exampletest.Accept(t, 0, files)
	exampletest.Refuse(t, files, "link.go", []exampletest.Fault{
		{"makes no attempt", "i := 0", "i := attempts", finding.NotAllowed, "file.ReadAt("},
	}, exampletest.Fault{Code: finding.Postcondition, At: "return\n\t\t}\n\t}\n\tl.send(refusal"})
}

func TestFaultsInTheDownload(t *testing.T) {
	exampletest.Refuse(t, exampletest.Read(t, "packet.go", "link.go", "download.go"), "download.go", []exampletest.Fault{
		{"pads the last block", "buf[:n]...", "buf...", finding.NotAllowed, sending},
		{"takes a failed read for the end", "err != nil && err != io.EOF", "err == io.ErrUnexpectedEOF", finding.NotAllowed, sending},
		{"reads outside its folder", "defer file.Close()", "defer file.Close()\nos.ReadFile(name)", finding.UnlistedIO, "os.ReadFile("},
	})
}

func TestFaultsInTheUpload(t *testing.T) {
	exampletest.Refuse(t, exampletest.Read(t, "packet.go", "link.go", "upload.go"), "upload.go", []exampletest.Fault{
		{"acknowledges before it writes", "_, err = file.Write(", "l.send(header(opAck, block+1))\n_, err = file.Write(", finding.NotAllowed, sending},
		{"ignores the error from a sync", "err = file.Sync(); err == nil", "file.Sync(); err == nil", finding.NotAllowed, sending},
		{"overwrites a file", "os.O_EXCL, 0o644", "os.O_TRUNC, 0o644", finding.NotAllowed, "folder.OpenFile("},
		{"removes a file that it did not make", "l.send(fileRefusal(err).packet())", "folder.Remove(name) // theirs", finding.NotAllowed, "// theirs"},
	})
}

func TestFaultsInTheServer(t *testing.T) {
	exampletest.Refuse(t, exampletest.Read(t), "server.go", []exampletest.Fault{
		{"uploads on a read request", "go download(l,", "go upload(l, folder, name)\n} else if false {\ngo download(l,", finding.NotAllowed, "go upload(l, folder, name)\n} else if"},
	})
}

func TestHelpersInOtherPackages(t *testing.T) {
	files := exampletest.ProveSpread(t, summary)
	exampletest.Refuse(t, files, "receivepkg/upload.go", []exampletest.Fault{
		{"ignores the error from a sync", "err = file.Sync(); err == nil", "file.Sync(); err == nil", finding.NotAllowed, "l.Send(headerpkg.Header(opreadpkg.OpAck, last))"},
	})
}
