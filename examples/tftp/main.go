// Tftp serves a folder over TFTP (RFC 1350), in octet mode. Clients may read its files, and write new ones.
// It is proved on the bytes of its packets, and trusts no function of its own.
//
// Usage:
//
//	tftp [-listen 127.0.0.1:6969] [-patience 1s] folder
package main

import (
	"errors"
	"flag"
	"fmt"
	"net/netip"
	"os"
	"time"
)

var (
	listen   = flag.String("listen", "127.0.0.1:6969", "the server's `ip:port`")
	patience = flag.Duration("patience", time.Second, "how long to wait for an answer before sending again")
)

func main() {
	flag.Parse()
	fmt.Fprintln(os.Stderr, "tftp:", run(flag.Args()))
	os.Exit(1)
}

// run returns only if it fails.
func run(args []string) error {
	if len(args) != 1 {
		return errors.New("name the one folder to serve, after any flags")
	}
	if *patience <= 0 {
		return fmt.Errorf("-patience %v: it must be positive", *patience)
	}
	address, err := netip.ParseAddrPort(*listen)
	if err != nil {
		return fmt.Errorf("-listen %q: %w", *listen, err)
	}
	folder, err := os.OpenRoot(args[0])
	if err != nil {
		return err
	}
	return serve(address, folder, *patience)
}
