package main

import (
	"testing"

	"github.com/iglooverify/iglooverify/internal/check"
	"github.com/iglooverify/iglooverify/internal/exampletest"
)

func TestProved(t *testing.T) {
	exampletest.Prove(t, check.Builtin, "2 components proved, 1 contract proved, 9 functions trusted")
}
