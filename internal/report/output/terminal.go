package output

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"golang.org/x/term"
)

// IsTerminal reports whether w is a terminal that understands escape sequences.
func IsTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"
}

// WantsColour reports whether text for w should have colour.
func WantsColour(w io.Writer) bool { return IsTerminal(w) && os.Getenv("NO_COLOR") == "" }

const (
	progressInterval = time.Second // also the time for which a short run stays silent
	eraseLine        = "\r\x1b[K"
)

// A Progress keeps one line of a terminal up to date during a long run.
type Progress struct {
	mu          sync.Mutex
	done, total int
	activity    string
	stop        func()
}

// StartProgress starts to show progress on w, at each tick. With nil ticks, it shows it each second.
func StartProgress(w io.Writer, ticks <-chan time.Time) *Progress {
	if ticks == nil {
		ticks = time.Tick(progressInterval)
	}
	start, stopping, stopped := time.Now(), make(chan struct{}), make(chan struct{})
	p := &Progress{stop: sync.OnceFunc(func() {
		close(stopping)
		<-stopped
	})}
	go func() {
		defer close(stopped)
		for shown := false; ; shown = true {
			select {
			case now := <-ticks:
				fmt.Fprintf(w, "%s%s (%s)", eraseLine, p.text(), now.Sub(start).Round(time.Second))
			case <-stopping:
				if shown {
					fmt.Fprint(w, eraseLine)
				}
				return
			}
		}
	}()
	return p
}

func (p *Progress) text() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.activity != "" {
		return Plain(p.activity)
	}
	if p.total == 0 {
		return "finding packages"
	}
	return fmt.Sprintf("checked %d of %d packages", p.done, p.total)
}

// Update sets the numbers that are shown.
func (p *Progress) Update(done, total int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.done, p.total = done, total
}

// Say shows an activity in place of the numbers.
func (p *Progress) Say(activity string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.activity = activity
}

// Stop erases the line.
func (p *Progress) Stop() { p.stop() }
