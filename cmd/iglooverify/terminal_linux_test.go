package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

// onTerminal runs the tool with a pseudo-terminal as its output, and returns what it shows.
func onTerminal(p *project, env ...string) string {
	screen, err := os.OpenFile("/dev/ptmx", os.O_RDWR|syscall.O_NOCTTY, 0)
	if err != nil {
		p.t.Skip(err)
	}
	defer screen.Close()
	number, err := unix.IoctlGetInt(int(screen.Fd()), unix.TIOCGPTN)
	if err != nil || unix.IoctlSetPointerInt(int(screen.Fd()), unix.TIOCSPTLCK, 0) != nil {
		p.t.Skip("no pseudo-terminals")
	}
	terminal, err := os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_WRONLY|syscall.O_NOCTTY, 0)
	if err != nil {
		p.t.Skip(err)
	}
	cmd := p.command(tool(p.t), "./...")
	cmd.Env, cmd.Stdout, cmd.Stderr = append(append(cmd.Env, "TERM=xterm", "NO_COLOR="), env...), terminal, terminal
	if err := cmd.Start(); err != nil {
		p.t.Fatal(err)
	}
	terminal.Close()
	shown, _ := io.ReadAll(screen) // ends with an error when the tool exits
	if err := cmd.Wait(); err != nil {
		p.t.Fatalf("%v\n%s", err, shown)
	}
	return string(shown)
}

func TestColour(t *testing.T) {
	t.Parallel()
	p := newProject(t)
	if shown := onTerminal(p); !strings.Contains(shown, "\x1b[1;32m1 component proved") {
		t.Errorf("a terminal shows %q", shown)
	}
	for _, setting := range []string{"NO_COLOR=1", "TERM=dumb"} {
		if shown := onTerminal(p, setting); strings.Contains(shown, "\x1b[0m") || !strings.Contains(shown, "1 component proved") {
			t.Errorf("with %s, a terminal shows %q", setting, shown)
		}
	}
}

// busySolver takes a query, says who it is, and then neither answers nor minds Ctrl-C.
const busySolver = `#!/bin/sh
[ "$1" = --version ] && exit
trap '' INT
while read -r line; do
	case $line in *check-sat*) echo $$ >pid.new; mv pid.new pid; exec sleep 120;; esac
done
`

func TestInterruptLeavesNoSolver(t *testing.T) {
	t.Parallel()
	p := newProject(t)
	p.write("bin/z3", busySolver)
	p.replace("node/node.go", "n > 0", "n > 7")
	cmd := p.command(tool(t), "-solver=z3", "./...")
	cmd.Env = append(cmd.Env, "PATH="+filepath.Join(p.dir, "bin")+":"+os.Getenv("PATH"))
	var output strings.Builder
	cmd.Stdout, cmd.Stderr = &output, &output
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	exited := make(chan error, 1)
	go func() { exited <- cmd.Wait() }()
	solver := 0
	for solver == 0 {
		select {
		case err := <-exited:
			t.Fatalf("the tool ended before the solver was busy: %v\n%s", err, &output)
		case <-time.After(10 * time.Millisecond):
			pid, _ := os.ReadFile(filepath.Join(p.dir, "pid"))
			solver, _ = strconv.Atoi(strings.TrimSpace(string(pid)))
		}
	}
	if err := cmd.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	<-exited
	if cmd.ProcessState.ExitCode() != exitInterrupted || output.Len() > 0 {
		t.Errorf("the tool ended with %v, and printed %q", cmd.ProcessState, &output)
	}
	if syscall.Kill(solver, 0) == nil {
		t.Errorf("the solver, process %d, is still there", solver)
	}
}
