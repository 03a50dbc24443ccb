package smtlib

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"sync"
	"time"
)

// replyLimit is the most bytes that one reply may have.
const replyLimit = 16 << 20

var (
	errDied = errors.New("exited without an answer")
	errHung = errors.New("did not answer")
)

// A process is a running solver. Neither sending nor receiving can block for ever.
type process struct {
	input   chan string
	replies chan string
	stopped chan struct{}
	exited  chan struct{}
	stop    func() // kills it and waits; safe to call at any time, from any goroutine
}

func launch(path string, args []string) (*process, error) {
	cmd := exec.Command(path, args...)
	dieWithParent(cmd)
	stdin, err := cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	// A pipe of our own stays readable after the solver exits, until its last words are read.
	stdout, childEnd, err := os.Pipe()
	if err != nil {
		return nil, errors.Join(err, stdin.Close())
	}
	defer childEnd.Close()
	cmd.Stdout = childEnd

	p := &process{input: make(chan string, 4), replies: make(chan string), stopped: make(chan struct{}), exited: make(chan struct{})}
	started := make(chan error)
	go func() {
		// The parent whose death kills the solver is this thread, so it must outlive it.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		defer close(p.exited)
		err := cmd.Start()
		started <- err
		if err == nil {
			_ = cmd.Wait() // a death shows as the end of its output
		}
	}()
	if err := <-started; err != nil {
		return nil, errors.Join(err, stdout.Close())
	}
	p.stop = sync.OnceFunc(func() {
		close(p.stopped)
		_ = cmd.Process.Kill() // fails only if it is dead already
		<-p.exited
		_ = stdout.Close()
	})
	go p.write(stdin)
	go p.read(stdout)
	return p, nil
}

func (p *process) write(w io.Writer) {
	for {
		select {
		case text := <-p.input:
			_, _ = io.WriteString(w, text) // a death shows as the end of its output
		case <-p.stopped:
			return
		}
	}
}

// read delivers the output one reply at a time: a line, or the lines of one s-expression.
func (p *process) read(r io.Reader) {
	defer close(p.replies)
	lines := bufio.NewScanner(r)
	lines.Buffer(nil, replyLimit)
	var reply strings.Builder
	for depth := 0; lines.Scan() && reply.Len() < replyLimit; {
		line := lines.Text()
		reply.WriteString(line + " ")
		depth += strings.Count(line, "(") - strings.Count(line, ")")
		if depth > 0 && !strings.HasPrefix(line, "(error") {
			continue
		}
		if text := strings.TrimSpace(reply.String()); text != "" {
			select {
			case p.replies <- text:
			case <-p.stopped:
				return
			}
		}
		reply.Reset()
		depth = 0
	}
}

// send queues text. A solver that has long stopped reading is killed, which receive then reports.
func (p *process) send(text string) {
	select {
	case p.input <- text:
	default:
		p.stop()
	}
}

func (p *process) receive(patience time.Duration) (string, error) {
	timer := time.NewTimer(patience)
	defer timer.Stop()
	select {
	case reply, ok := <-p.replies:
		switch {
		case !ok:
			return "", errDied
		case strings.HasPrefix(reply, "(error"):
			return "", fmt.Errorf("reported %.200q", reply)
		}
		return reply, nil
	case <-timer.C:
		return "", fmt.Errorf("%w within %v", errHung, patience)
	}
}
