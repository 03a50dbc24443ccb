package check

import (
	"bytes"
	"encoding/gob"
	"errors"
	"go/ast"
	"slices"

	"github.com/iglooverify/iglooverify/internal/gocode/outline"
)

// storedOutline keeps a failure too, since that matters only to a run with a baseline.
type storedOutline struct {
	Outline outline.Outline
	Failure string
}

// Outline returns the package's outline, encoded.
func Outline(unit Unit) []byte {
	var stored storedOutline
	written := slices.DeleteFunc(slices.Clone(unit.Files), func(file *ast.File) bool { return madeByCgo(file) && !rewrittenByCgo(unit.Fset, file) })
	err := contain(func() error {
		stored.Outline = *outline.Of(unit.Fset, written, unit.Pkg, unit.Info)
		restoreCgoSpans(unit, &stored.Outline)
		return nil
	})
	if err != nil {
		stored.Failure = err.Error()
	}
	var encoded bytes.Buffer
	_ = gob.NewEncoder(&encoded).Encode(stored) // plain data, written to memory
	return encoded.Bytes()
}

// DecodeOutline reads the result of Outline. It returns nil for no data.
func DecodeOutline(encoded []byte) (*outline.Outline, error) {
	if len(encoded) == 0 {
		return nil, nil
	}
	var stored storedOutline
	if err := gob.NewDecoder(bytes.NewReader(encoded)).Decode(&stored); err != nil {
		return nil, err
	}
	if stored.Failure != "" {
		return nil, errors.New(stored.Failure)
	}
	return &stored.Outline, nil
}
