package main

import (
	"os"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/testing/exampletest"
)

func TestMain(m *testing.M) { exampletest.Main(m, main) }

func TestOneCommand(t *testing.T) {
	exampletest.Run(t, true, `authenticated "bob": na = `, "-timeout=1m")
}

func TestTwoProcesses(t *testing.T) {
	t.Chdir(t.TempDir())
	exampletest.Run(t, true, "", "keygen", "bob")
	address := exampletest.Start(t, exampletest.Command(t, "respond", "bob")).Line()
	if !strings.HasPrefix(address, "127.0.0.1:") {
		t.Fatalf("bob listens on %s", address)
	}
	exampletest.Run(t, true, `authenticated "bob"`, "-timeout=1m", "initiate", "alice", "bob", address)

	exampletest.Run(t, true, "", "keygen", "carol")
	if err := os.Rename("carol.pub", "bob.pub"); err != nil {
		t.Fatal(err)
	}
	exampletest.Run(t, false, errNoAnswer.Error(), "-timeout=300ms", "initiate", "alice", "bob", address)
}

func TestBadInput(t *testing.T) {
	t.Chdir(t.TempDir())
	public, _ := keys(t)
	if err := writeKey("wrong.key", public, 0o600); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile("short.pub", []byte("56ab\r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for args, want := range map[string]string{
		"dance":                              usage,
		"respond nobody":                     "nobody.key",
		"respond wrong":                      "wrong.key holds no private key",
		"keygen wrong":                       "wrong.key",
		"keygen short":                       "short.pub",
		"initiate a short 127.0.0.1:1":       "short.pub holds no public key",
		"initiate a b nowhere":               `the responder's address "nowhere"`,
		"-listen nowhere":                    `-listen "nowhere"`,
		"keygen " + strings.Repeat("n", 300): "is longer than 255 bytes",
	} {
		exampletest.Run(t, false, want, strings.Fields(args)...)
	}
	if key, err := readKey("wrong.key", publicKeyTag); key != public {
		t.Errorf("keygen has replaced a key: %v", err)
	}
	if _, err := os.Stat("short.key"); err == nil {
		t.Error("keygen has left half of a key pair")
	}
}
