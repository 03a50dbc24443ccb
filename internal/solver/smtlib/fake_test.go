//go:build unix

package smtlib

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/solver/prover"
)

// fake starts a shell script in the place of z3.
func fake(t *testing.T, script string) *Solver {
	t.Helper()
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "z3"), []byte("#!/bin/sh\n"+script+"\n"), 0o755); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", dir+string(os.PathListSeparator)+os.Getenv("PATH"))
	return start(t, "z3")
}

// answering is a script that echoes as a solver does, and runs a command at each check.
func answering(command string) string {
	return `while read -r line; do case $line in
	'(echo '*) line=${line#*\"}; echo "${line%\"*}";;
	'(check-sat)') ` + command + `;;
	'(get-info '*) echo '(:reason-unknown "canceled")';;
	esac; done`
}

func someQuery() prover.Query {
	b := term.NewBuilder()
	return prover.Query{Terms: b, Goal: b.Fresh("p", b.BoolSort)}
}

func TestOnlyUnsatIsAProof(t *testing.T) {
	for _, c := range []struct {
		name, script string
		want         prover.Verdict
		err          string
	}{
		{"unsat", answering("echo unsat"), prover.Valid, ""},
		{"sat", answering("echo sat"), prover.NotProved, ""},
		{"unknown", answering("echo unknown"), prover.Unknown, ""},
		{"only ever unknown", `while read -r line; do [ "$line" = '(check-sat)' ] && echo unknown; done`, prover.Unknown, ""},
		{"dies at once", "exit 1", prover.Unknown, "exited"},
		{"dies in a query", answering("exit 1"), prover.Unknown, "exited"},
		{"hangs", "exec sleep 60", prover.Unknown, "did not answer"},
		{"error, then unsat", answering(`echo '(error "line 1: (")'; echo unsat`), prover.Unknown, "reported"},
		{"unsat unasked", "echo unsat; exec sleep 60", prover.Unknown, "unexpected"},
		{"nonsense", answering("echo unsatisfactory"), prover.Unknown, "unexpected"},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := fake(t, c.script)
			if c.name == "hangs" || c.name == "only ever unknown" {
				s.patience = time.Second / 2
			}
			for range 2 {
				a := s.Prove(someQuery())
				if a.Verdict != c.want || (a.Err == nil) != (c.err == "") || a.Err != nil && !strings.Contains(a.Err.Error(), c.err) {
					t.Errorf("got %+v, want %v and an error with %q", a, c.want, c.err)
				}
			}
		})
	}
}

func TestStrayLineIsNotTheNextAnswer(t *testing.T) {
	s := fake(t, answering("echo sat; echo unsat"))
	for range 3 {
		if a := s.Prove(someQuery()); a.Verdict == prover.Valid {
			t.Fatalf("got %+v", a)
		}
	}
}

func TestRestartsAfterADeath(t *testing.T) {
	s := fake(t, answering(`[ -e "$0.died" ] || { : > "$0.died"; exit 1; }; echo unsat`))
	if a := s.Prove(someQuery()); a.Err == nil {
		t.Errorf("first: %+v", a)
	}
	if a := s.Prove(someQuery()); a.Verdict != prover.Valid {
		t.Errorf("second: %+v", a)
	}
}

func TestGivesUpOnASolverThatKeepsDying(t *testing.T) {
	s := fake(t, `echo >> "$0.starts"`)
	for range 3 * failureLimit {
		if a := s.Prove(someQuery()); a.Err == nil {
			t.Fatalf("got %+v", a)
		}
	}
	if starts, err := os.ReadFile(s.path + ".starts"); len(starts) != failureLimit {
		t.Errorf("started %d times: %v", len(starts), err)
	}
}

func TestCloseEndsAQuery(t *testing.T) {
	s := fake(t, "exec sleep 60")
	p := s.running.Load()
	answer := make(chan prover.Answer)
	go func() { answer <- s.Prove(someQuery()) }()
	if err := s.Close(); err != nil {
		t.Fatal(err)
	}
	<-p.exited
	if a := <-answer; a.Err == nil || strings.Contains(a.Err.Error(), "did not answer") {
		t.Errorf("got %+v", a)
	}
}

func TestVersionFollowsTheProgram(t *testing.T) {
	if one, two := fake(t, "echo version 1").Version(), fake(t, "echo version 2").Version(); one == two || !strings.Contains(one, "version 1") {
		t.Errorf("%s and %s", one, two)
	}
}

func TestMissingSolver(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	for name, want := range map[string]string{"z3": "not installed", "yices": "unknown solver"} {
		if _, err := Start(name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", name, err)
		}
	}
}
