package check

import (
	"fmt"
	"strings"

	"github.com/iglooverify/iglooverify/internal/support/crash"
)

// contain runs a stage, and turns a panic into an error that names the panic's place.
func contain(stage func() error) (err error) {
	caught := crash.Catch(func() { err = stage() })
	if caught == nil {
		return err
	}
	message, _, _ := strings.Cut(fmt.Sprint(caught.Value), "\n")
	return fmt.Errorf("%s (%s)", message, strings.Join(caught.Places(3), ", "))
}
