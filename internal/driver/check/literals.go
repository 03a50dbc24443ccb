package check

import (
	"strings"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// nameLiterals gives the contracts of function literals the names that their summaries have.
func nameLiterals(pkg *spec.Package, summaries *effects.Package) {
	names, contracts := map[string]string{}, map[string]*spec.Contract{}
	for name, contract := range pkg.Contracts {
		for _, summary := range summaries.Summaries {
			if strings.Contains(name, "$") && summary.Span.File == contract.Span.File && summary.Span.Offset == contract.Span.Offset {
				contract.Func = string(summary.ID)
			}
		}
		names[name], contracts[contract.Func] = contract.Func, contract
	}
	pkg.Contracts = contracts
	for _, site := range pkg.Sites {
		site.Literal = names[site.Literal]
	}
}
