package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/iglooverify/iglooverify/internal/randprog"
)

// serve is the worker process: it answers each source on its input with a verdict.
func serve() {
	debug.SetGCPercent(400)
	debug.SetMaxStack(256 << 20)
	in, out := json.NewDecoder(os.Stdin), json.NewEncoder(os.Stdout)
	for source := ""; in.Decode(&source) == nil && out.Encode(randprog.Check(source)) == nil; {
	}
}

// A worker runs the checker in a process of its own, so that a hang or a fatal error costs one verdict.
type worker struct {
	cmd    *exec.Cmd
	in     io.WriteCloser
	out    *json.Decoder
	stderr bytes.Buffer
}

func (w *worker) start() error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	w.stderr.Reset()
	cmd := exec.Command(self, "-worker")
	cmd.Stderr = &w.stderr
	if w.in, err = cmd.StdinPipe(); err != nil {
		return err
	}
	out, err := cmd.StdoutPipe()
	if err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	w.cmd, w.out = cmd, json.NewDecoder(out)
	return nil
}

func (w *worker) check(source string, limit time.Duration) (v randprog.Verdict) {
	if w.cmd == nil {
		if err := w.start(); err != nil {
			return randprog.Verdict{Failure: err.Error()}
		}
	}
	cmd := w.cmd
	timer := time.AfterFunc(limit, func() { cmd.Process.Kill() })
	answered := json.NewEncoder(w.in).Encode(source) == nil && w.out.Decode(&v) == nil
	inTime := timer.Stop()
	if answered && inTime {
		return v
	}
	cmd.Process.Kill()
	cmd.Wait()
	w.cmd = nil
	if !inTime {
		return randprog.Verdict{Failure: fmt.Sprintf("no verdict within %v", limit)}
	}
	return randprog.Verdict{Failure: fmt.Sprintf("the checker died: %.3000s", &w.stderr)}
}

// isolatedChecker returns the checker, run by workers that end when this process does.
func isolatedChecker(limit time.Duration) randprog.Checker {
	idle := make(chan *worker, runtime.GOMAXPROCS(0))
	for range cap(idle) {
		idle <- &worker{}
	}
	return func(source string) randprog.Verdict {
		w := <-idle
		defer func() { idle <- w }()
		return w.check(source, limit)
	}
}
