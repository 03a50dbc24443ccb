package main

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"

	"golang.org/x/tools/go/packages"

	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

// build compiles this program again, into dir, with faults written into some packages. It changes no file of the repository.
func build(dir string, patterns []string, random *rand.Rand) (binary string, sites []site, err error) {
	config := &packages.Config{Dir: casetest.Root(), Mode: packages.LoadSyntax}
	loaded, err := packages.Load(config, patterns...)
	if err != nil {
		return "", nil, err
	}
	in, replaced := &instrumenter{random: random}, map[string]string{}
	for _, pkg := range loaded {
		if len(pkg.Errors) > 0 {
			return "", nil, pkg.Errors[0]
		}
		in.fset = pkg.Fset
		for i, name := range pkg.CompiledGoFiles {
			src, err := os.ReadFile(name)
			if err != nil {
				return "", nil, err
			}
			replaced[name] = filepath.Join(dir, fmt.Sprint(len(replaced), "_", filepath.Base(name)))
			err = os.WriteFile(replaced[name], []byte(in.file(pkg.Types, pkg.TypesInfo, pkg.Syntax[i], string(src))), 0o600)
			if err != nil {
				return "", nil, err
			}
		}
	}
	overlay, binary := filepath.Join(dir, "overlay.json"), filepath.Join(dir, "worker.exe")
	data, _ := json.Marshal(map[string]any{"Replace": replaced})
	err = os.WriteFile(overlay, data, 0o600)
	if err != nil {
		return "", nil, err
	}
	cmd := exec.Command("go", "build", "-overlay", overlay, "-o", binary, "./tools/faults")
	cmd.Dir = casetest.Root()
	out, err := cmd.CombinedOutput()
	if err != nil {
		return "", nil, fmt.Errorf("building with the faults: %w\n%s", err, out)
	}
	return binary, in.sites, nil
}
