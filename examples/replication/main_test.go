package main

import (
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/testing/exampletest"
)

func TestMain(m *testing.M) { exampletest.Main(m, main) }

func TestOneCommand(t *testing.T) {
	exampletest.Run(t, true, `killing server 1, the primary`+"\n"+`"four" is in ["one" "two" "three" "four"]`, "-timeout=2m")
}

func TestBadArguments(t *testing.T) {
	taken := listenOnLoopback(t).Addr().String()
	for args, want := range map[string]string{
		"dance":                              usage,
		"client":                             usage,
		"client nowhere":                     `the address "nowhere" of server 0`,
		"client " + taken + " " + taken:      "is given twice",
		"client" + strings.Repeat(" a", 101): "the limit is 100",
		"server x":                           `number "x" is no integer`,
		"server 0":                           "reading the servers' addresses",
		"server 0 127.0.0.1:0":               "is not like 127.0.0.1:7000",
		"server 1 " + taken:                  "no server 1 among 1",
		"server 0 " + taken:                  "listen tcp " + taken,
	} {
		exampletest.Run(t, false, want, strings.Fields(args)...)
	}
}

func TestLinesAsPeopleSaveThem(t *testing.T) {
	_, addresses := startCluster(t, 1)
	longest := strings.Repeat("x", maxText)
	cmd := exampletest.Command(t, "-timeout=2m", "client", addresses[0])
	cmd.Stdin = strings.NewReader("a b\r\n\na b\n\xff\n" + longest + "\r\n" + longest + longest + "\nnever\n")
	out, err := cmd.CombinedOutput()
	want := `is in ["a b" "" "a b" "\xff" "` + longest + "\"]\nreplication: the next line is longer than 1000 bytes\n"
	if err == nil || !strings.HasSuffix(string(out), want) {
		t.Errorf("%v\n%s", err, out)
	}
}
