package main

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"runtime/pprof"
)

// startProfiles creates the files of -cpuprofile and -memprofile, so that a bad name fails before the work is done.
// stop completes them.
func startProfiles(cpuName, memoryName string) (stop func() error, err error) {
	cpu, err := createProfile("-cpuprofile", cpuName)
	if err != nil {
		return nil, err
	}
	memory, err := createProfile("-memprofile", memoryName)
	if err == nil && cpu != nil {
		err = pprof.StartCPUProfile(cpu)
	}
	return func() (err error) {
		if cpu != nil {
			pprof.StopCPUProfile()
			err = cpu.Close()
		}
		if memory != nil {
			runtime.GC() // the profile shows the heap as of the last collection
			err = errors.Join(err, pprof.Lookup("allocs").WriteTo(memory, 0), memory.Close())
		}
		return err
	}, err
}

// createProfile returns nil if the flag was not given.
func createProfile(flag, name string) (*os.File, error) {
	if name == "" {
		return nil, nil
	}
	file, err := os.Create(name)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", flag, err)
	}
	return file, nil
}
