// Ledger is an HTTP service that keeps entries in a write-ahead log. It is proved to answer "created" only after the
// entry is written and synced, to answer each request once, and to write nothing more after a failed sync.
// Read post.go first, and then ledger.go.
//
// Usage:
//
//	ledger [-listen 127.0.0.1:8080] [-patience 10s] folder
//
//	curl -d '{"account": "rent", "cents": -95000}' http://127.0.0.1:8080/entries
//	curl http://127.0.0.1:8080/entries
package main

import (
	"errors"
	"flag"
	"fmt"
	"net"
	"os"
	"time"
)

var (
	listen   = flag.String("listen", "127.0.0.1:8080", "the service's `host:port`")
	patience = flag.Duration("patience", 10*time.Second, "how long a client may take to send a request")
)

func main() {
	flag.Parse()
	fmt.Fprintln(os.Stderr, "ledger:", run(flag.Args()))
	os.Exit(1)
}

// run returns only if it fails.
func run(args []string) error {
	if len(args) != 1 {
		return errors.New("name the one folder that holds the log, after any flags")
	}
	if *patience <= 0 || *patience > time.Hour {
		return fmt.Errorf("-patience %v: it must be positive, and at most 1h", *patience)
	}
	if err := lockFolder(args[0]); err != nil {
		return fmt.Errorf("%s: %w", args[0], err)
	}
	listener, err := net.Listen("tcp", *listen)
	if err != nil {
		return fmt.Errorf("-listen %q: %w", *listen, err)
	}
	return start(listener, args[0], *patience)
}
