package search_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/solver/prover"
	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

// A seededFault replaces the one old of an example's file by new, which makes an entry wrong.
type seededFault struct{ name, file, entry, old, new string }

var seededFaults = []seededFault{
	{"forwards smaller ids", "election/node.go", "run", "ok && m > best", "ok && m != best"},
	{"leads on a greater id", "election/node.go", "run", "ok && m == id", "ok && m >= id"},
	{"sends the next id", "election/node.go", "run", "send(conn, best, next)", "send(conn, best+1, next)"},
	{"starts from zero", "election/node.go", "run", "best := id", "best := uint64(0)"},
	{"leads on a silence", "election/concurrent.go", "runConcurrent", "case ok && m == id:", "case !ok || m == id:"},
	{"hands over the next id", "election/concurrent.go", "runConcurrent", "case heard <- m:", "case heard <- m + 1:"},

	{"swaps the names", "auth/initiator.go", "initiate", "pair(agent(a), pair(agent(b), nonce(na)))", "pair(agent(b), pair(agent(a), nonce(na)))"},
	{"checks only the name", "auth/initiator.go", "initiate", "second != nonce(na) || ", `second == "" || `},
	{"returns both nonces", "auth/initiator.go", "initiate", "return nb, nil", "return na + nb, nil"},
	{"appends the bare nonce", "auth/initiator.go", "initiate", "[]byte(challenge), peer", "[]byte(challenge + na), peer"},
	{"signs its own name", "auth/responder.go", "respond", "pair(nonce(na), agent(a))", "pair(nonce(na), agent(b))"},
	{"answers for anyone", "auth/responder.go", "respond", "second != agent(b)", `second == ""`},
	{"reuses a nonce", "auth/responder.go", "serve", "respond(conn, b, fresh(), key)", "respond(conn, b, b, key)"},

	{"does not sync", "ledger/ledger.go", "ledger.post", "\tif err == nil {\n\t\terr = l.file.Sync()\n\t}\n", ""},
	{"syncs before it writes", "ledger/ledger.go", "ledger.post", "\t_, err := l.file.WriteAt", "\tl.file.Sync()\n\tl.size++\n\t_, err := l.file.WriteAt"},
	{"writes at the start", "ledger/ledger.go", "ledger.post", "WriteAt(line, l.size)", "WriteAt(line, 0)"},
	{"counts entries for bytes", "ledger/ledger.go", "ledger.post", "l.size += int64(len(line))", "l.size++"},
	{"goes on after a bad body", "ledger/post.go", "ledger.post", "of JSON\", http.StatusBadRequest)\n\t\treturn", "of JSON\", http.StatusBadRequest)"},
	{"calls a full ledger created", "ledger/post.go", "ledger.post", "case nil:\n\t\tw.WriteHeader(http.StatusCreated)\n\tcase errFull, ", "case nil, errFull:\n\t\tw.WriteHeader(http.StatusCreated)\n\tcase "},
	{"leaves out the newline", "ledger/post.go", "ledger.post", "l.add(append(entry, '\\n'))", "l.add(entry)"},
	{"opens the log to append", "ledger/start.go", "start", "+\"/entries.jsonl\", os.O_RDWR|os.O_CREATE, ", "+\"/entries.jsonl\", os.O_RDWR|os.O_APPEND, "},
	{"does not sync after the cut", "ledger/start.go", "start", "\tif err := file.Sync(); err != nil {\n\t\treturn err\n\t}\n", ""},

	{"sends the whole buffer", "tftp/download.go", "download", "buf[:n]...", "buf..."},
	{"skips a block", "tftp/download.go", "download", "block++", "block += 2"},
	{"overwrites a file", "tftp/upload.go", "upload", "OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL", "OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_TRUNC"},
	{"leaves half a file", "tftp/upload.go", "upload", "\t\tfolder.Remove(name)\n", ""},
	{"answers from the listener", "tftp/server.go", "serve", "link{socket, client, patience, running}", "link{listener, client, patience, running}\n\t\t_ = socket"},

	{"asks the crashed server again", "replication/client.go", "appendAll", "net.send(next, ", "net.send(primary, "},
	{"forgets a crash", "replication/server.go", "serve", "\t\tdelete(s.live, x)\n", ""},
	{"sends its answer unasked", "replication/client.go", "appendAll", "net.send(primary, message{kind: request, ", "net.send(primary, message{kind: response, "},
}

// needsRendezvous is the fault whose run has a goroutine wait half-way for another, which the search does not try.
const needsRendezvous = "hands over the next id"

// Each fault is the program's own, so its finding must show a run, and must not ask for an annotation on some call.
// Outside CI only the first example is checked.
func TestSeededFaultsAreCalledFaults(t *testing.T) {
	for _, fault := range seededFaults {
		example, file, _ := strings.Cut(fault.file, "/")
		if example != "election" && !casetest.InCI() {
			continue
		}
		t.Run(example+"/"+fault.name, func(t *testing.T) {
			t.Parallel()
			files, err := casetest.ReadDir(filepath.Join(casetest.Root(), "examples", example))
			if err != nil {
				t.Fatal(err)
			}
			if n := strings.Count(files[file], fault.old); n != 1 {
				t.Fatalf("%s has %q %d times, want once", file, fault.old, n)
			}
			files[file] = strings.Replace(files[file], fault.old, fault.new, 1)
			run, err := casetest.Run(files, casetest.Options{Brief: true, Only: fault.entry, Solver: prover.Builtin()})
			if err != nil {
				t.Fatal(err)
			}
			text, findings := casetest.Text(run), run.Findings()
			isShown := len(findings) == 1 && findings[0].Witness != nil
			if fault.name == needsRendezvous {
				isShown = len(findings) == 1 && strings.Contains(text, "the search found no run")
			}
			if !isShown || strings.Contains(text, "if that cannot happen") {
				t.Error(text)
			}
		})
	}
}
