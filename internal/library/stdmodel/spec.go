package stdmodel

import (
	_ "embed"
	"encoding/json"
	"sync"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// Path is the package path of the ready-made operations.
const Path = "igloo"

// specJSON is ops/ops.go, typed ahead of time so that a check need not load the libraries that it names.
//
//go:generate go test -run TestSpecIsCurrent -update
//go:embed ops/ops.json
var specJSON []byte

// Spec returns the ready-made operations and their externs. They have no spans. Callers must not change them.
func Spec() *spec.Package { return decodedSpec() }

var decodedSpec = sync.OnceValue(func() *spec.Package {
	decoded := &spec.Package{Path: Path, Name: Path}
	if err := json.Unmarshal(specJSON, decoded); err != nil {
		panic("stdmodel: ops/ops.json is damaged: " + err.Error())
	}
	return decoded
})
