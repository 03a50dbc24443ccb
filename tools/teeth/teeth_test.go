package main

import (
	"path/filepath"
	"testing"

	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

func TestFaultsApply(t *testing.T) {
	t.Chdir(casetest.Root())
	for _, f := range faults {
		if _, err := f.overlay(filepath.Join(t.TempDir(), "fault")); err != nil {
			t.Error(err)
		}
	}
}

func TestFaultsAreCaught(t *testing.T) {
	if !casetest.InCI() {
		t.Skip("it builds the checker once for each fault; set IGLOOVERIFY_CI=1")
	}
	t.Chdir(casetest.Root())
	if err := run(); err != nil {
		t.Fatal(err)
	}
}
