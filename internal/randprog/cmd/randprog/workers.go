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
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/iglooverify/iglooverify/internal/randprog"
)

// serve is the worker process: it answers each source on its input with a verdict.
func serve() {
	debug.SetGCPercent(400)
	debug.SetMaxStack(256 << 20)
	in, out := json.NewDecoder(os.Stdin), json.NewEncoder(os.Stdout)
	// The input is read during a check too, so that a worker that hangs still ends with its parent.
	for source := ""; in.Decode(&source) == nil; {
		go func(source string) { out.Encode(randprog.InProcess(*effort)(source)) }(source)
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
	cmd := exec.Command(self, "-worker", fmt.Sprint("-effort=", *effort))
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
	timer := time.AfterFunc(limit, func() {
		if cmd.Process.Signal(syscall.SIGQUIT) != nil { // for the stacks
			cmd.Process.Kill()
		}
	})
	answered := json.NewEncoder(w.in).Encode(source) == nil && w.out.Decode(&v) == nil
	inTime := timer.Stop()
	if answered && inTime {
		return v
	}
	cmd.Process.Kill()
	cmd.Wait()
	w.cmd = nil
	if !inTime {
		return randprog.Verdict{Failure: fmt.Sprintf("no verdict within %v\n%s", limit, ownFrames(w.stderr.String()))}
	}
	return randprog.Verdict{Failure: fmt.Sprintf("the checker died: %.3000s", &w.stderr)}
}

// ownFrames picks the checker's functions out of a dump of stacks.
func ownFrames(dump string) string {
	var frames []string
	for line := range strings.Lines(dump) {
		if name, ok := strings.CutPrefix(line, "github.com/iglooverify/iglooverify/"); ok && len(frames) < 40 {
			frames = append(frames, name[:max(0, strings.LastIndex(name, "("))])
		}
	}
	return strings.Join(slices.Compact(frames), "\n")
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
