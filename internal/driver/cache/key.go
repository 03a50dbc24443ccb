package cache

import (
	"crypto/sha256"
	"encoding/hex"

	"github.com/iglooverify/iglooverify/internal/support/digest"
)

// A Key is a hash of plain data.
type Key [sha256.Size]byte

// KeyOf hashes plain data, to the same key in every release.
func KeyOf(values ...any) Key { return digest.Of(values...) }

// Short returns enough of the key for people to compare.
func (k Key) Short() string { return hex.EncodeToString(k[:12]) }
