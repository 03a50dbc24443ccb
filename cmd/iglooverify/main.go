// Iglooverify proves that Go code performs only the I/O that its specification allows.
//
// It works alone and as "go vet -vettool". Run "iglooverify help" for its commands and flags.
//
// This package only parses flags and picks an output format. The check itself is internal/driver/standalone,
// or internal/driver/vettool when go vet is the caller.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"

	"github.com/iglooverify/iglooverify/internal/driver/vettool"
	"github.com/iglooverify/iglooverify/internal/report/explain"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
)

const usage = `Iglooverify proves that Go code performs only the I/O that its specification allows.

Usage:

  iglooverify [flags] [packages]         check the packages (by default, the current one)
  iglooverify model [flags] [packages]   prove and explore the systems that they declare
  iglooverify report [flags] [packages]  check both, and list what is proved and what it rests on
  iglooverify spec [flags] [packages]    print their components as I/O specifications
  iglooverify draft -func=NAME [-w] [packages]
                                         list a function's I/O, and write a specification that allows just that
  iglooverify explain [code]             describe a finding, or list the codes
  iglooverify version
  iglooverify help

  go vet -vettool=$(which iglooverify) [-solver=...] [-budget=...] [packages]

The exit status is 0 if everything annotated is proved, 1 if there are findings, and 2 if
nothing could be checked. IGLOOVERIFY_CACHE moves the cache, or turns it "off".

Flags:

`

func main() {
	if !vettool.IsQuestion(os.Args[1:]) { // go vet waits for these answers even when all its results are cached
		defer runtime.KeepAlive(tuneHeap())
	}
	status, err := dispatch(os.Args[1:])
	if errors.Is(err, flag.ErrHelp) {
		status, err = help()
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "iglooverify:", err)
		status = outcome.ExitUnchecked
	}
	os.Exit(status)
}

func dispatch(args []string) (status int, err error) {
	if vettool.Invoked(args) {
		return 0, vettool.Main(args)
	}
	if len(args) > 0 {
		switch args[0] {
		case "help":
			return help()
		case "version", "-version", "--version":
			_, err := fmt.Printf("iglooverify %s %s %s/%s\n", version(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
			return 0, err
		case "explain":
			return 0, explainCodes(args[1:])
		case reportCommand, modelCommand, specCommand, draftCommand:
			return checkPackages(args[0], args[1:])
		}
	}
	return checkPackages(checkCommand, args)
}

func help() (int, error) {
	_, err := fmt.Print(usage)
	flags := new(options).flags(reportCommand)
	flags.SetOutput(os.Stdout)
	flags.PrintDefaults()
	return 0, err
}

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

func explainCodes(codes []string) error {
	if len(codes) == 0 {
		for _, entry := range explain.All() {
			fmt.Printf("%s  %s\n", entry.Code, entry.Title)
		}
	}
	for i, code := range codes {
		entry, err := explain.Lookup(code)
		if err != nil {
			return err
		}
		if i > 0 {
			fmt.Println()
		}
		fmt.Print(entry.Text())
	}
	return nil
}
