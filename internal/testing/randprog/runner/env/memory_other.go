//go:build !linux

package env

func limitMemory() error { return nil }
