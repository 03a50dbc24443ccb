// Package docs carries the page of the manual that "iglooverify explain" prints.
package docs

import _ "embed"

// Findings is the text of findings.md.
//
//go:embed findings.md
var Findings string
