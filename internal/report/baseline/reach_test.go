package baseline

import (
	"path/filepath"
	"testing"

	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

const pollingServer = `package main

import (
	"net/http"
	"time"
)

type server struct{ polls int }

func (*server) ServeHTTP(http.ResponseWriter, *http.Request) {}

//igloo:entry
func (*server) poll() {}

var Pollers = make(chan interface{ poll() }, 1)

var Start func(*server)

func main() {
	s := &server{}
	http.Handle("/", s)
	go s.poll()
	time.Sleep(time.Hour)
}
`

func TestUnexportedMethodOfAHandlerIsReachedOnlyByACall(t *testing.T) {
	program, name := casetest.Files{mainFile: pollingServer}, filepath.Join(t.TempDir(), "base")
	Update(name, prove(t, program))
	for start, reaches := range map[string]bool{
		"":                                 false,
		"Pollers <- s":                     false,
		"Pollers <- s; (<-Pollers).poll()": true,
		"time.AfterFunc(0, s.poll)":        true,
		"Start = (*server).poll; Start(s)": true,
	} {
		run := prove(t, change{{mainFile, "go s.poll()", start}}.apply(t, program))
		Compare(name, run)
		findings := run.Findings()
		unreached := len(findings) == 1 && findings[0].Code == EntryUnreached
		if reaches && len(findings) > 0 || !reaches && !unreached {
			t.Errorf("with %q:\n%s", start, text(run))
		}
	}
}
