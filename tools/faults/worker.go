package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime/debug"
	"time"

	"github.com/iglooverify/iglooverify/internal/testing/casetest"
	"github.com/iglooverify/iglooverify/internal/testing/fault"
)

// A trial asks for one program to be checked, with the fault at one site or with none.
type trial struct {
	Files       casetest.Files
	Site, Sites int
	MaxVisits   int64
}

// A result is what the checker made of a trial.
type result struct {
	Accepted bool
	Output   string // the findings, or why there is no verdict
	Reached  []int
	Visits   int64
}

// serve answers trials until its input ends. One process serves many, so that it summarises the standard library once.
func serve(in io.Reader, out io.Writer) error {
	debug.SetMaxStack(64 << 20) // a fault may recurse without end
	for decoder, encoder := json.NewDecoder(in), json.NewEncoder(out); ; {
		var t trial
		err := decoder.Decode(&t)
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		fault.Begin(t.Site, t.Sites, t.MaxVisits)
		run, err := casetest.Run(t.Files, casetest.Options{Brief: true})
		r := result{Output: fmt.Sprint(err)}
		if err == nil {
			r = result{Accepted: len(run.Findings()) == 0, Output: casetest.Text(run)}
		}
		r.Reached, r.Visits = fault.End()
		err = encoder.Encode(r)
		if err != nil {
			return err
		}
	}
}

// A worker is a process of the build with faults. It is started again after a trial that kills it or takes too long.
type worker struct {
	binary  string
	timeout time.Duration

	cmd     *exec.Cmd
	trials  *json.Encoder
	results *json.Decoder
}

func (w *worker) start() error {
	cmd := exec.Command(w.binary, "-serve")
	cmd.Dir, cmd.Env = casetest.Root(), append(os.Environ(), "GOMAXPROCS=1", "GOGC=400")
	in, err := cmd.StdinPipe()
	if err != nil {
		return err
	}
	out, err := cmd.StdoutPipe()
	if err != nil {
		return err
	}
	err = cmd.Start()
	if err == nil {
		w.cmd, w.trials, w.results = cmd, json.NewEncoder(in), json.NewDecoder(out)
	}
	return err
}

func (w *worker) stop() {
	if w.cmd != nil {
		_ = w.cmd.Process.Kill() // it may have died already
		_ = w.cmd.Wait()
		w.cmd = nil
	}
}

// noAnswer is the output of a trial that crashed or took too long. Either is a refusal.
const noAnswer = "no answer"

func (w *worker) run(t trial) (result, error) {
	if w.cmd == nil {
		err := w.start()
		if err != nil {
			return result{}, err
		}
	}
	process := w.cmd.Process
	timer := time.AfterFunc(w.timeout, func() { _ = process.Kill() })
	var r result
	answered := w.trials.Encode(t) == nil && w.results.Decode(&r) == nil
	if inTime := timer.Stop(); !inTime || !answered {
		w.stop()
	}
	if !answered {
		return result{Output: noAnswer}, nil
	}
	return r, nil
}
