package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
)

// A process is one node, run as a copy of this program.
type process struct {
	id      uint64
	address string
	cmd     *exec.Cmd
	input   io.WriteCloser
	output  *bufio.Scanner
}

// runRing starts a process for each id, links them in that order, and returns the id of the one that wins.
// Every second node is concurrent.
func runRing(ctx context.Context, ids []uint64) (leader uint64, err error) {
	var ring []*process
	defer func() {
		for _, p := range ring {
			p.stop()
		}
		if err != nil && ctx.Err() != nil {
			err = fmt.Errorf("no leader in time: %w", ctx.Err())
		}
	}()
	for i, id := range ids {
		kind := []string{"sequential", "concurrent"}[i%2]
		p, err := start(ctx, id, kind == "concurrent")
		if err != nil {
			return 0, fmt.Errorf("starting node %d: %w", id, err)
		}
		ring = append(ring, p)
		fmt.Printf("%s node %d listens on %s\n", kind, id, p.address)
	}
	type outcome struct {
		id      uint64
		elected bool
	}
	outcomes := make(chan outcome, len(ring))
	for i, p := range ring {
		if _, err := fmt.Fprintln(p.input, ring[(i+1)%len(ring)].address); err != nil {
			return 0, fmt.Errorf("linking node %d: %w", p.id, err)
		}
		go func() { outcomes <- outcome{p.id, p.output.Scan() && p.output.Text() == "elected"} }()
	}
	first := <-outcomes
	if !first.elected {
		return 0, fmt.Errorf("node %d stopped before there was a leader", first.id)
	}
	return first.id, nil
}

// start lets the node choose its own port, so that no other program can take it first.
func start(ctx context.Context, id uint64, concurrent bool) (*process, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	p := &process{id: id, cmd: exec.CommandContext(ctx, self, fmt.Sprint("-id=", id), fmt.Sprint("-concurrent=", concurrent))}
	p.cmd.Stderr = os.Stderr
	if p.input, err = p.cmd.StdinPipe(); err != nil {
		return nil, err
	}
	output, err := p.cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := p.cmd.Start(); err != nil {
		return nil, err
	}
	if p.output = bufio.NewScanner(output); !p.output.Scan() {
		return nil, fmt.Errorf("it gave no address: %v", p.cmd.Wait())
	}
	p.address = p.output.Text()
	return p, nil
}

func (p *process) stop() {
	p.input.Close()
	p.cmd.Wait() // a node that failed has said why
}
