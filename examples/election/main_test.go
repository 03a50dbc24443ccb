package main

import (
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/testing/exampletest"
)

func TestMain(m *testing.M) { exampletest.Main(m, main) }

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
		exampletest.Run(t, c.ok, c.want, strings.Fields(c.args)...)
	}
}
