package main

import (
	"crypto/ed25519"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
)

// newKeys returns a key pair, as the tagged bytes that sign and verify take.
func newKeys() (public, private string, err error) {
	publicKey, privateKey, err := ed25519.GenerateKey(nil)
	if err != nil {
		return "", "", err
	}
	return publicKeyTag + string(publicKey), privateKeyTag + string(privateKey.Seed()), nil
}

// writeKeys makes the files name.key and name.pub. It replaces neither, since a key that is lost cannot be made again.
func writeKeys(name string) error {
	public, private, err := newKeys()
	if err != nil {
		return err
	}
	if err := writeKey(name+".key", private, 0o600); err != nil {
		return err
	}
	if err := writeKey(name+".pub", public, 0o644); err != nil {
		return errors.Join(err, os.Remove(name+".key"))
	}
	return nil
}

func writeKey(path, key string, mode os.FileMode) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(file, "%x\n", key)
	return errors.Join(err, file.Close())
}

// readKey reads a file of writeKeys, which must hold the kind of key that has the tag.
func readKey(path, tag string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(file, 1024))
	if err != nil {
		return "", err
	}
	kind, size := "public", ed25519.PublicKeySize
	if tag == privateKeyTag {
		kind, size = "private", ed25519.SeedSize
	}
	key, err := hex.DecodeString(strings.TrimSpace(string(text)))
	if err != nil || len(key) != len(tag)+size || !strings.HasPrefix(string(key), tag) {
		return "", fmt.Errorf("%s holds no %s key; \"auth keygen\" makes one", path, kind)
	}
	return string(key), nil
}
