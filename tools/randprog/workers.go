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
	"time"

	"github.com/iglooverify/iglooverify/internal/testing/randprog"
)

// An answer is what a worker says of one program.
type answer struct {
	randprog.Verdict
	Hung bool // the check is still running, so the worker is of no more use
}

// serve is the worker process: it answers each program on its input.
func serve() {
	debug.SetGCPercent(400)
	debug.SetMaxStack(256 << 20)
	check, in, out := randprog.InProcess(*effort), json.NewDecoder(os.Stdin), json.NewEncoder(os.Stdout)
	for {
		var files map[string]string
		if in.Decode(&files) != nil {
			return
		}
		a := watch(check, files)
		if out.Encode(a) != nil || a.Hung {
			return
		}
	}
}

func watch(check randprog.Checker, files map[string]string) answer {
	done, deadline := make(chan randprog.Verdict, 1), spent()+*limit
	go func() { done <- check(files) }()
	for spent() < deadline {
		select {
		case v := <-done:
			return answer{Verdict: v}
		case <-time.After(100 * time.Millisecond):
		}
	}
	stacks := make([]byte, 1<<20)
	stacks = stacks[:runtime.Stack(stacks, true)]
	return answer{randprog.Verdict{Failure: fmt.Sprintf("no verdict within %v\n%s", *limit, ownFrames(string(stacks)))}, true}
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
	cmd := exec.Command(self, "-worker", fmt.Sprint("-effort=", *effort), fmt.Sprint("-timeout=", *limit))
	cmd.Stderr = &w.stderr
	w.in, err = cmd.StdinPipe()
	if err != nil {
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

func (w *worker) check(files map[string]string) randprog.Verdict {
	if w.cmd == nil {
		if err := w.start(); err != nil {
			return randprog.Verdict{Failure: err.Error()}
		}
	}
	var a answer
	answered := json.NewEncoder(w.in).Encode(files) == nil && w.out.Decode(&a) == nil
	if !answered || a.Hung {
		w.cmd.Process.Kill()
		w.cmd.Wait()
		w.cmd = nil
	}
	if !answered {
		a.Failure = fmt.Sprintf("the checker died: %.3000s", &w.stderr)
	}
	return a.Verdict
}

// ownFrames picks the checker's functions out of a dump of stacks.
func ownFrames(dump string) string {
	var frames []string
	for line := range strings.Lines(dump) {
		if name, ok := strings.CutPrefix(line, "github.com/iglooverify/iglooverify/"); ok && len(frames) < 80 {
			frames = append(frames, name[:max(0, strings.LastIndex(name, "("))])
		}
	}
	return strings.Join(slices.Compact(frames), "\n")
}

// isolatedChecker returns the checker, run by workers that end when this process does.
func isolatedChecker() randprog.Checker {
	idle := make(chan *worker, runtime.GOMAXPROCS(0))
	for range cap(idle) {
		idle <- &worker{}
	}
	return func(files map[string]string) randprog.Verdict {
		w := <-idle
		defer func() { idle <- w }()
		return w.check(files)
	}
}
