//go:build !linux

package stdmodel

// partialWriteAt needs Linux's limit on the size of files.
func partialWriteAt(*observer) {}
