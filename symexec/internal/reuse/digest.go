package reuse

import (
	"crypto/sha256"

	"github.com/iglooverify/iglooverify/internal/lang/source"
	plain "github.com/iglooverify/iglooverify/internal/support/digest"
)

// A digest is a hash of plain data.
type digest [sha256.Size]byte

// hashOf leaves out every place in the source, so that a moved line voids no proof.
func hashOf(values ...any) digest { return plain.Without[source.Span](values...) }
