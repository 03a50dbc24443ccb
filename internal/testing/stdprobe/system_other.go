//go:build !linux

package stdprobe

// The rules are probed on Linux, since some name functions that only it has.
var systemCases []special
