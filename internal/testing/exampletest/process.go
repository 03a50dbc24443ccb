package exampletest

import (
	"bufio"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"
)

const asCommand = "IGLOOVERIFY_TEST_AS_COMMAND"

// Main is an example's TestMain. The test binary stands in for the command, and so for the copies that it starts.
func Main(m *testing.M, main func()) {
	if os.Getenv(asCommand) != "" {
		main()
		return
	}
	os.Exit(m.Run())
}

// Command returns the example's command with these arguments. It is killed when the test ends.
func Command(t testing.TB, args ...string) *exec.Cmd {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), self, args...)
	cmd.Env = append(os.Environ(), asCommand+"=1")
	return cmd
}

// Run runs the command to its end, and wants it to succeed or fail, and to print a text.
func Run(t testing.TB, ok bool, want string, args ...string) {
	t.Helper()
	if out, err := Command(t, args...).CombinedOutput(); (err == nil) != ok || !strings.Contains(string(out), want) {
		t.Errorf("with the arguments %q: %v\n%s\nwant %q", args, err, out, want)
	}
}

// A Process is the example's command, running.
type Process struct {
	*exec.Cmd
	t      testing.TB
	output *os.File
	lines  *bufio.Scanner
}

// Start starts a command from Command, with its standard error in the test's log.
func Start(t testing.TB, cmd *exec.Cmd) *Process {
	t.Helper()
	output, input, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer input.Close()
	cmd.Stdout, cmd.Stderr = input, t.Output()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	p := &Process{Cmd: cmd, t: t, output: output, lines: bufio.NewScanner(output)}
	t.Cleanup(func() {
		p.Kill()
		output.Close()
	})
	return p
}

// Line returns the next line of the standard output.
func (p *Process) Line() string {
	p.t.Helper()
	p.output.SetReadDeadline(time.Now().Add(time.Minute))
	if !p.lines.Scan() {
		p.t.Fatalf("%q printed no more: %v", p.Args[1:], p.lines.Err())
	}
	return p.lines.Text()
}

// Kill ends the process with no warning, and waits for it.
func (p *Process) Kill() {
	p.Process.Kill()
	p.Wait()
}
