//go:build !unix

package main

import "time"

var started = time.Now()

// spent returns the time since this process started.
func spent() time.Duration { return time.Since(started) }
