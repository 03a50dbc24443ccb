package htmlreport_test

import (
	"bufio"
	"encoding/json"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

// patience only keeps a browser that hangs from hanging the tests.
const patience = 3 * time.Minute

// A browser is a headless Chromium with one tab. It speaks the DevTools protocol over pipes, so no port is opened.
type browser struct {
	commands, replies *os.File
	reader            *bufio.Reader
	lastID            int
	session           string
	loaded            bool
	requests          []string // all that the current page has asked for
}

type params = map[string]any

func startBrowser(t *testing.T) *browser {
	path, err := exec.LookPath("chromium")
	if err != nil && casetest.InCI() {
		t.Fatal(err)
	} else if err != nil {
		t.Skip(err)
	}
	// Not t.TempDir, which fails the test if a child of the browser is still writing there.
	profile, err := os.MkdirTemp("", "chromium")
	must(t, err)
	cmd := exec.Command(path, "--headless", "--remote-debugging-pipe", "--user-data-dir="+profile, "--disable-gpu", "--disable-quic",
		"--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-extensions",
		"--host-resolver-rules=MAP * ~NOTFOUND", "--disable-dev-shm-usage", "--disable-lcd-text", "--hide-scrollbars")
	if os.Geteuid() == 0 {
		cmd.Args = append(cmd.Args, "--no-sandbox") // as root it does not start otherwise
	}
	theirCommands, commands, err := os.Pipe()
	must(t, err)
	replies, theirReplies, err := os.Pipe()
	must(t, err)
	cmd.ExtraFiles = []*os.File{theirCommands, theirReplies}
	must(t, cmd.Start())
	theirCommands.Close()
	theirReplies.Close()
	t.Cleanup(func() {
		commands.Close() // which makes it leave
		defer time.AfterFunc(10*time.Second, func() { cmd.Process.Kill() }).Stop()
		cmd.Wait()
		replies.Close()
		os.RemoveAll(profile)
	})

	b := &browser{commands: commands, replies: replies, reader: bufio.NewReader(replies)}
	var tab struct{ TargetID, SessionID string }
	b.call(t, "Target.createTarget", params{"url": "about:blank"}, &tab)
	b.call(t, "Target.attachToTarget", params{"targetId": tab.TargetID, "flatten": true}, &tab)
	b.session = tab.SessionID
	b.call(t, "Page.enable", nil, nil)
	b.call(t, "Network.enable", nil, nil)
	return b
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

type message struct {
	ID        int             `json:"id,omitempty"`
	SessionID string          `json:"sessionId,omitempty"`
	Method    string          `json:"method,omitempty"`
	Params    params          `json:"params,omitempty"`
	Result    json.RawMessage `json:"result,omitempty"`
	Error     json.RawMessage `json:"error,omitempty"`
}

func (b *browser) receive(t *testing.T) (m message) {
	t.Helper()
	must(t, b.replies.SetReadDeadline(time.Now().Add(patience)))
	data, err := b.reader.ReadBytes(0)
	must(t, err)
	must(t, json.Unmarshal(data[:len(data)-1], &m))
	switch m.Method {
	case "Page.loadEventFired":
		b.loaded = true
	case "Network.requestWillBeSent":
		b.requests = append(b.requests, m.Params["request"].(params)["url"].(string))
	}
	return m
}

func (b *browser) call(t *testing.T, method string, args params, result any) {
	t.Helper()
	b.lastID++
	data, err := json.Marshal(message{ID: b.lastID, SessionID: b.session, Method: method, Params: args})
	must(t, err)
	_, err = b.commands.Write(append(data, 0))
	must(t, err)
	reply := b.receive(t)
	for reply.ID != b.lastID {
		reply = b.receive(t)
	}
	if reply.Error != nil {
		t.Fatalf("%s: %s", method, reply.Error)
	} else if result != nil {
		must(t, json.Unmarshal(reply.Result, result))
	}
}

// open shows a page from a file, as its reader would.
func (b *browser) open(t *testing.T, page []byte) {
	t.Helper()
	name := filepath.Join(t.TempDir(), "report.html")
	must(t, os.WriteFile(name, page, 0o666))
	b.screen(t, 1012, "light")
	b.loaded, b.requests = false, nil
	b.call(t, "Page.navigate", params{"url": (&url.URL{Scheme: "file", Path: name}).String()}, nil)
	for !b.loaded || b.eval(t, `location.protocol + document.readyState`) != "file:complete" {
		b.receive(t)
	}
}

func (b *browser) screen(t *testing.T, width int, scheme string) {
	t.Helper()
	b.call(t, "Emulation.setDeviceMetricsOverride", params{"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": false}, nil)
	b.call(t, "Emulation.setEmulatedMedia", params{"features": []params{{"name": "prefers-color-scheme", "value": scheme}}}, nil)
}

// eval returns the value of an expression as text, with one line for each element of an array.
func (b *browser) eval(t *testing.T, expression string) string {
	t.Helper()
	var reply struct {
		Result           struct{ Value string }
		ExceptionDetails json.RawMessage
	}
	b.call(t, "Runtime.evaluate", params{"expression": `(all => [` + expression + `].flat().join("\n"))(
		(selector, root = document) => [...root.querySelectorAll(selector)])`}, &reply)
	if reply.ExceptionDetails != nil {
		t.Fatalf("%s: %s", expression, reply.ExceptionDetails)
	}
	return reply.Result.Value
}

// screenshot returns a part of the page as a PNG.
func (b *browser) screenshot(t *testing.T, top, width, height float64) []byte {
	t.Helper()
	var reply struct{ Data []byte }
	clip := params{"x": 0, "y": top, "width": width, "height": height, "scale": 1}
	b.call(t, "Page.captureScreenshot", params{"captureBeyondViewport": true, "clip": clip}, &reply)
	return reply.Data
}
