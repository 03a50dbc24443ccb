package main

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

// The test binary stands in for the command, and so for the ring's processes too.
func TestMain(m *testing.M) {
	if os.Getenv("ELECTION_TEST_COMMAND") != "" {
		main()
		return
	}
	os.Exit(m.Run())
}

func TestCommand(t *testing.T) {
	for _, c := range []struct {
		args, want string
		ok         bool
	}{
		{"", "\nleader: 42\n", true},
		{"1 2 3", "\nconcurrent node 2 listens on 127.0.0.1:", true},
		{"9", "\nleader: 9\n", true},
		{"1 18446744073709551615 2", "\nleader: 18446744073709551615\n", true},
		{"3 4 3", "the id 3 is given twice", false},
		{"3 x", `the id "x" is not a positive`, false},
		{"-timeout 1ns", "no leader in time", false},
		{"-next 127.0.0.1:1", "a node takes one positive id", false},
		{"-concurrent", "a node takes one positive id", false},
		{"-id 1 -listen nowhere", `-listen "nowhere"`, false},
		{"-id 1 -next nowhere", `the next node's address "nowhere"`, false},
	} {
		cmd := exec.Command(os.Args[0], strings.Fields(c.args)...)
		cmd.Env = append(os.Environ(), "ELECTION_TEST_COMMAND=1")
		out, err := cmd.CombinedOutput()
		if (err == nil) != c.ok || !strings.Contains(string(out), c.want) {
			t.Errorf("election %s: %v\n%s\nwant %q", c.args, err, out, c.want)
		}
	}
}
