package main

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"strings"
)

// A process is one server, run as a copy of this program.
type process struct {
	cmd     *exec.Cmd
	input   io.Writer
	address string
}

// demonstrate appends to the log of three servers, and kills the primary twice on the way.
func demonstrate() error {
	var servers []*process
	var addresses []string
	for id := range 3 {
		p, err := start(id)
		if err != nil {
			return fmt.Errorf("starting server %d: %w", id, err)
		}
		defer p.kill()
		servers, addresses = append(servers, p), append(addresses, p.address)
		fmt.Printf("server %d listens on %s\n", id, p.address)
	}
	for id, p := range servers {
		if _, err := fmt.Fprintln(p.input, strings.Join(addresses, " ")); err != nil {
			return fmt.Errorf("linking server %d: %w", id, err)
		}
	}
	for primary, lines := range []string{"one\ntwo", "three", "four"} {
		if primary > 0 {
			fmt.Printf("killing server %d, the primary\n", primary-1)
			servers[primary-1].kill()
		}
		if err := beClient(addresses, strings.NewReader(lines)); err != nil {
			return err
		}
	}
	return nil
}

func start(id int) (*process, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	p := &process{cmd: exec.Command(self, "server", strconv.Itoa(id))}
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
	if _, err := fmt.Fscanln(bufio.NewReader(output), &p.address); err != nil {
		p.kill()
		return nil, fmt.Errorf("it gave no address: %w", err)
	}
	return p, nil
}

func (p *process) kill() {
	p.cmd.Process.Kill()
	p.cmd.Wait()
}
