package main

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/testing/casetest"
	"github.com/iglooverify/iglooverify/internal/testing/exampletest"
)

func TestMain(m *testing.M) { exampletest.Main(m, main) }

// A server is the command, serving a new folder.
type server struct {
	*testing.T
	folder  string
	address netip.AddrPort
}

func start(t *testing.T, patience string) server {
	s := server{T: t, folder: filepath.Join(t.TempDir(), "served")}
	s.must(os.Mkdir(s.folder, 0o700))
	url := exampletest.Start(t, exampletest.Command(t, "-listen=127.0.0.1:0", "-patience="+patience, s.folder)).Line()
	s.address = netip.MustParseAddrPort(strings.TrimPrefix(url, "tftp://"))
	return s
}

func (s server) must(err error) {
	if s.Helper(); err != nil {
		s.Fatal(err)
	}
}

func (s server) path(name string) string { return filepath.Join(s.folder, name) }

func (s server) holds(name string, want []byte) {
	s.Helper()
	if got, err := os.ReadFile(s.path(name)); err != nil || !bytes.Equal(got, want) {
		s.Errorf("%s has %d bytes that are not the %d sent: %v", name, len(got), len(want), err)
	}
}

func noise(size int) []byte {
	data := make([]byte, size)
	rand.NewChaCha8([32]byte{byte(size)}).Read(data)
	return data
}

func TestCurl(t *testing.T) {
	if version, err := exec.Command("curl", "--version").Output(); !bytes.Contains(version, []byte(" tftp")) && !casetest.InCI() {
		t.Skip("no curl that speaks TFTP: ", err)
	}
	s := start(t, "1s")
	curl := func(name string, args ...string) ([]byte, error) {
		return exec.Command("curl", append(args, "--silent", "--noproxy", "*", "--max-time", "60", fmt.Sprintf("tftp://%v/%s", s.address, name))...).Output()
	}
	for _, size := range []int{0, 1, 511, 512, 513, 1024, 200_000} {
		name, data := fmt.Sprint("file", size), noise(size)
		local := filepath.Join(t.TempDir(), name)
		s.must(os.WriteFile(local, data, 0o600))
		if _, err := curl(name, "--upload-file", local); err != nil {
			t.Fatalf("putting %d bytes: %v", size, err)
		}
		s.holds(name, data)
		if got, err := curl(name); err != nil || !bytes.Equal(got, data) {
			t.Errorf("getting %d bytes gave %d: %v", size, len(got), err)
		}
	}
	if _, err := curl("missing"); fmt.Sprint(err) != "exit status 68" { // curl's "file not found"
		t.Errorf("getting a missing file: %v", err)
	}
}

func TestUsage(t *testing.T) {
	folder := t.TempDir()
	exampletest.Run(t, false, "name the one folder to serve")
	exampletest.Run(t, false, "name the one folder to serve", folder, "-patience=1s")
	exampletest.Run(t, false, filepath.Join(folder, "missing"), filepath.Join(folder, "missing"))
	exampletest.Run(t, false, `-listen "nowhere"`, "-listen=nowhere", folder)
	exampletest.Run(t, false, "-patience 0s: it must be positive", "-patience=0", folder)
	taken := start(t, "1s").address.String()
	exampletest.Run(t, false, "listen udp "+taken, "-listen="+taken, folder)
	if !netip.MustParseAddrPort(*listen).Addr().IsLoopback() {
		t.Errorf("by default it listens on %s", *listen)
	}
}
