//go:build !unix || aix || solaris

package main

import "errors"

func lockFolder(string) error {
	return errors.New("this system cannot lock and sync a folder as the ledger needs")
}
