package unverified_test

import (
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

func TestCodeWithNoTokenMayNotOperate(t *testing.T) {
	casetest.Expect(t, `
func init() { helper() }

func helper() { send(0) } // want IG102

var first = recv() // want IG102

//igloo:implements Only(0)
func Run() { proved() }

func proved() { send(0) }`)
}

func TestMainIsSearchedThroughOtherPackages(t *testing.T) {
	casetest.Expect(t, `
func Unchecked() { send(0) }

//igloo:implements Only(0)
func Run() { send(0) }
-- cmd/main.go --
package main

import p "example.com/m"

func main() {
	p.Run()
	p.Unchecked() // want IG102
}`)
}

func TestAFunctionThatOperatesMayNotEscape(t *testing.T) {
	casetest.Expect(t, `
var Hook func(int)

//igloo:implements Only(0)
func Run() { send(0) }

func Harmless() { Hook = func(int) {} }

func Install() { Hook = send } // want IG102`)
}

func TestAPackageWithNoEntryListsWhatItLeavesToImporters(t *testing.T) {
	run := casetest.MustRun(t, casetest.WithWire(casetest.Files{"p.go": `package p

var Hook func(int)

func Install() { Hook = send }

func Sender() func() { return func() { send(0) } }

func Harmless() func() { return func() {} }`}))
	if want := "2 exported functions unverified (m.Install, m.Sender)"; !strings.HasSuffix(run.Summary(), want) {
		t.Errorf("%s%s, want %s", casetest.Text(run), run.Summary(), want)
	}
}

func TestAFindingSaysHowItsLineLeadsToTheOperation(t *testing.T) {
	run := casetest.Expect(t, `
type Job struct{}

func (Job) String() string { send(0); return "" }
-- cmd/main.go --
package main

import (
	"fmt"

	p "example.com/m"
)

func main() {
	fmt.Println(p.Job{}) // want IG102
}`)
	if text := casetest.Text(run); !strings.Contains(text, "may call (p.Job).String") {
		t.Errorf("no note leads from the line to the method:\n%s", text)
	}
}
