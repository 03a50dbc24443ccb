//go:build unix && !aix && !solaris

package main

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/iglooverify/iglooverify/internal/testing/exampletest"
)

func TestMain(m *testing.M) { exampletest.Main(m, main) }

// A service is the command, running.
type service struct {
	*testing.T
	*exampletest.Process
	url string
}

func launch(t *testing.T, folder string, flags ...string) service {
	p := exampletest.Start(t, exampletest.Command(t, append(flags, "-listen=127.0.0.1:0", folder)...))
	return service{t, p, p.Line()}
}

// post returns the status, or 0 if no answer came.
func (s service) post(body string) int {
	response, err := http.Post(s.url, "application/json", strings.NewReader(body))
	if err != nil {
		return 0
	}
	response.Body.Close()
	return response.StatusCode
}

func (s service) entries() string {
	s.Helper()
	response, err := http.Get(s.url)
	if err != nil {
		s.Fatal(err)
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != http.StatusOK {
		s.Fatal(response.Status, err)
	}
	return string(text)
}

// raw sends some bytes and, unless it is to stay silent, their end. It returns all that comes back.
func (s service) raw(request string, silent bool) string {
	s.Helper()
	address, _ := url.Parse(s.url)
	conn, err := net.Dial("tcp", address.Host)
	if err != nil {
		s.Fatal(err)
	}
	defer conn.Close()
	conn.SetDeadline(time.Now().Add(time.Minute))
	if io.WriteString(conn, request); !silent {
		conn.(*net.TCPConn).CloseWrite()
	}
	answer, err := io.ReadAll(conn)
	if os.IsTimeout(err) {
		s.Fatalf("after %q, the service keeps the connection", request)
	}
	return string(answer)
}

func folderWith(t *testing.T, log string) string {
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "entries.jsonl"), []byte(log), 0o600); err != nil {
		t.Fatal(err)
	}
	return folder
}

func TestEveryAcknowledgedEntrySurvivesAKill(t *testing.T) {
	folder, acknowledged := t.TempDir(), []string{}
	for round := range 4 {
		s, created := launch(t, folder), make(chan string)
		var clients sync.WaitGroup
		for client := range 8 {
			clients.Go(func() {
				for i := 0; ; i++ {
					entry := fmt.Sprintf(`{"id": "%d.%d.%d", "note": %q}`, round, client, i, strings.Repeat("x", 1000))
					if s.post(entry) != http.StatusCreated {
						return
					}
					created <- entry
				}
			})
		}
		go func() {
			clients.Wait()
			close(created)
		}()
		for entry := range created {
			if acknowledged = append(acknowledged, entry); len(acknowledged)%25 == 0 {
				s.Kill() // while the other clients are in mid-request
			}
		}
	}
	if len(acknowledged) < 100 {
		t.Fatalf("only %d entries were acknowledged", len(acknowledged))
	}
	log := launch(t, folder).entries()
	for _, entry := range acknowledged {
		if n := strings.Count("\n"+log, "\n"+entry+"\n"); n != 1 {
			t.Errorf("%.20s is in the log %d times", entry, n)
		}
	}
}

func TestAStartCutsOffAnUnfinishedLine(t *testing.T) {
	folder := folderWith(t, "1\n2\n{\"torn")
	s := launch(t, folder)
	status, served := s.post("3\n"), s.entries()
	if stored, _ := os.ReadFile(filepath.Join(folder, "entries.jsonl")); status != http.StatusCreated || served != "1\n2\n3\n" || string(stored) != served {
		t.Errorf("status %d; it serves %q, and stores %q", status, served, stored)
	}
}

func TestBadRequests(t *testing.T) {
	s := launch(t, t.TempDir())
	largest := `"` + strings.Repeat("x", maxEntry-2) + `"`
	for body, want := range map[string]int{"": 400, "\n": 400, `{"cut": `: 400, "\x00\xff": 400, "[1,\n2]": 400, largest + " ": 413, largest: 201} {
		if got := s.post(body); got != want {
			t.Errorf("%.20q: status %d, want %d", body, got, want)
		}
	}
	for request, want := range map[string]string{
		"\x16\x03garbage\r\n\r\n":                                         "HTTP/1.1 400",
		"DELETE /entries HTTP/1.1\r\nHost: x\r\n\r\n":                     "HTTP/1.1 405",
		"POST /entries HTTP/1.1\r\nHost: x\r\nContent-Length: 9\r\n\r\n1": "the entry did not arrive whole",
	} {
		if got := s.raw(request, false); !strings.Contains(got, want) {
			t.Errorf("%q: %q, want %q", request, got, want)
		}
	}
	if got := s.entries(); got != largest+"\n" {
		t.Errorf("the log is %.40q, of %d bytes", got, len(got))
	}
}

func TestASilentClientIsDropped(t *testing.T) {
	folder := t.TempDir()
	s := launch(t, folder, "-patience=50ms")
	for _, request := range []string{"", "POST /ent", "POST /entries HTTP/1.1\r\nHost: x\r\nContent-Length: 9\r\n\r\n1"} {
		if answer := s.raw(request, true); strings.HasPrefix(answer, "HTTP/1.1 201") {
			t.Errorf("%q: %q", request, answer)
		}
	}
	if stored, err := os.ReadFile(filepath.Join(folder, "entries.jsonl")); err != nil || len(stored) > 0 {
		t.Errorf("the log is %q: %v", stored, err)
	}
}

func TestNothingIsWrittenAfterAFailure(t *testing.T) {
	status := func(l *ledger) int {
		recorder := httptest.NewRecorder()
		l.post(recorder, httptest.NewRequest("POST", "/entries", strings.NewReader("1")))
		return recorder.Code
	}
	open := func(name string, flag int) *os.File {
		file, err := os.OpenFile(name, flag|os.O_CREATE, 0o600)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { file.Close() })
		return file
	}
	name := filepath.Join(t.TempDir(), "log")
	good := open(name, os.O_RDWR)
	// The null device takes a write, and refuses a sync.
	for _, bad := range []*os.File{open(name, os.O_RDONLY), open(os.DevNull, os.O_RDWR)} {
		l := &ledger{file: bad}
		first := status(l)
		l.file = good
		if second := status(l); first != 500 || second != 503 {
			t.Errorf("%s: the statuses are %d and %d, want 500 and 503", bad.Name(), first, second)
		}
	}
	if got := status(&ledger{file: good, size: maxLog - 1}); got != 503 {
		t.Errorf("a full ledger answers %d, want 503", got)
	}
	if stored, _ := os.ReadFile(name); len(stored) > 0 {
		t.Errorf("%d bytes were written", len(stored))
	}
}

func TestUsage(t *testing.T) {
	const anyPort, damaged = "-listen=127.0.0.1:0", "1\n{oops\n3\n4"
	folder := folderWith(t, damaged)
	exampletest.Run(t, false, "name the one folder")
	exampletest.Run(t, false, "missing: no such file or directory", anyPort, filepath.Join(folder, "missing"))
	exampletest.Run(t, false, "entries.jsonl: not a directory", anyPort, filepath.Join(folder, "entries.jsonl"))
	exampletest.Run(t, false, `-listen "nowhere"`, "-listen=nowhere", folder)
	exampletest.Run(t, false, "-patience 0s: it must be positive", "-patience=0", folder)
	exampletest.Run(t, false, "entries.jsonl:2: this line is not JSON", anyPort, folder)
	if stored, _ := os.ReadFile(filepath.Join(folder, "entries.jsonl")); string(stored) != damaged {
		t.Errorf("the damaged log has become %q", stored)
	}
	folder = t.TempDir()
	launch(t, folder)
	exampletest.Run(t, false, "another ledger is using this folder", anyPort, folder)
	if !strings.HasPrefix(*listen, "127.0.0.1:") {
		t.Errorf("by default it listens on %s", *listen)
	}
}
