package check

import (
	"go/token"
	"go/types"
	"strings"

	"github.com/iglooverify/iglooverify/internal/gocode/link"
	"github.com/iglooverify/iglooverify/internal/lang/syntax"
)

func (d *Description) writeManifest() error {
	u, read := d.unit, d.unit.ReadFile
	if usesCgo(u) { // the files that were compiled are temporary
		read = nil
	}
	manifest, err := link.Describe(u.Fset, link.Package{Files: u.Files, Types: u.Pkg, Info: u.Info}, u.Module, u.Std, read)
	if err == nil {
		d.Facts.Manifest = manifest.Encode()
	}
	return err
}

func (d *Description) newLinker() *link.Linker {
	u, manifests := d.unit, map[string][]byte{d.Facts.Path: d.Facts.Manifest}
	for _, dep := range d.deps {
		manifests[dep.Path] = dep.Manifest
	}
	if u.Below.ReadFile == nil {
		return nil
	}
	return link.New(u.Fset, u.Sizes, d.Facts.Path, u.Files, manifests, u.Below)
}

// SourcesRead returns the packages below whose source the stages so far have asked for.
// What they found depends on that source, beyond the facts.
func (d *Description) SourcesRead() []string {
	if !d.NeedsProof() || d.linker() == nil {
		return nil
	}
	return d.linker().Read()
}

// withNamedSources returns the package with types in which its proves and externs can find what they name.
// Export data leaves out most unexported names, so the packages that those may be in are read from source.
func (d *Description) withNamedSources(parsed *syntax.Package) link.Package {
	u := d.unit
	var paths []string
	for _, decl := range parsed.Decls {
		for _, pkg := range d.packagesNamedBy(decl) {
			if _, err := d.linker().Syntax(pkg.Path()); err == nil {
				paths = append(paths, pkg.Path())
			}
		}
	}
	if len(paths) > 0 {
		if linked, err := d.linker().Link(paths); err == nil {
			return linked[len(linked)-1]
		}
	}
	return link.Package{Files: u.Files, Types: u.Pkg, Info: u.Info}
}

// packagesNamedBy returns the imports that a prove may be about, or an extern on something that export data may lack.
func (d *Description) packagesNamedBy(decl *syntax.Decl) (packages []*types.Package) {
	if decl.Broken || decl.Keyword != "prove" && decl.Keyword != "extern" {
		return nil
	}
	qualifier, owner := decl.Package.Name, decl.Name.Name
	if decl.Receiver != nil {
		name, _, _ := strings.Cut(strings.TrimLeft(decl.Receiver.Type.Text, "* "), "[")
		qualifier, owner, _ = strings.Cut(name, ".")
	}
	for _, file := range d.unit.Files {
		for _, declaration := range file.Imports {
			name := d.unit.Info.PkgNameOf(declaration)
			if name == nil || name.Name() != qualifier && name.Imported().Name() != qualifier {
				continue
			}
			if decl.Keyword == "prove" || !token.IsExported(decl.Name.Name) || name.Imported().Scope().Lookup(owner) == nil {
				packages = append(packages, name.Imported())
			}
		}
	}
	return packages
}
