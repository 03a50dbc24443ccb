package smtlib

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"
)

// The solver holds a named pipe open, so its death is the end of that pipe.
func TestSolverDiesWithItsParent(t *testing.T) {
	const pipeVariable = "SMTLIB_TEST_PIPE"
	if os.Getenv(pipeVariable) != "" {
		start(t, "z3")
		time.Sleep(time.Minute)
		return
	}
	dir := t.TempDir()
	pipe := filepath.Join(dir, "pipe")
	if err := syscall.Mkfifo(pipe, 0o600); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(filepath.Join(dir, "z3"), []byte("#!/bin/sh\nexec sleep 60 > \"$"+pipeVariable+"\"\n"), 0o755); err != nil {
		t.Fatal(err)
	}
	parent := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	parent.Env = append(os.Environ(), pipeVariable+"="+pipe, "PATH="+dir+":"+os.Getenv("PATH"))
	if err := parent.Start(); err != nil {
		t.Fatal(err)
	}
	held, err := os.Open(pipe)
	_ = parent.Process.Kill()
	_ = parent.Wait()
	if err != nil {
		t.Fatal(err)
	}
	defer held.Close()
	if err := held.SetReadDeadline(time.Now().Add(20 * time.Second)); err != nil {
		t.Fatal(err)
	}
	if _, err := io.ReadAll(held); err != nil {
		t.Errorf("the solver lives on: %v", err)
	}
}
