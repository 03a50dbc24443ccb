// Package golangci registers iglooverify as a module plugin of golangci-lint v2. Import it for its effect.
//
// The files .custom-gcl.yml and .golangci.yml in this folder are ready to copy.
package golangci

import (
	"fmt"
	"reflect"

	"github.com/golangci/plugin-module-register/register"
	"golang.org/x/tools/go/analysis"

	"github.com/iglooverify/iglooverify/analyzer"
	"github.com/iglooverify/iglooverify/internal/driver/check"
)

func init() { register.Plugin(analyzer.Analyzer.Name, newPlugin) }

type plugin struct{ analyzer *analysis.Analyzer }

func newPlugin(raw any) (register.LinterPlugin, error) {
	settings, err := register.DecodeSettings[check.Settings](raw)
	if err != nil {
		return nil, fmt.Errorf("%w; the settings are solver and budget", err)
	}
	return plugin{analyzer.New(analyzer.Config{Solver: settings.Solver, Budget: settings.Budget})}, settings.Validate()
}

func (plugin) GetLoadMode() string { return register.LoadModeTypesInfo }

// BuildAnalyzers splits the analyzer in two. golangci-lint caches facts and issues under analyzers' names,
// so the one that works is named after this executable and the solvers. The other reports under the plain name.
func (p plugin) BuildAnalyzers() ([]*analysis.Analyzer, error) {
	identity, err := check.Identity()
	if err != nil {
		return nil, err
	}
	original := p.analyzer
	worker := &analysis.Analyzer{
		Name:       original.Name + "_" + identity,
		Doc:        original.Doc,
		FactTypes:  original.FactTypes,
		ResultType: reflect.TypeFor[[]analysis.Diagnostic](),
		Run: func(pass *analysis.Pass) (any, error) {
			var diagnostics []analysis.Diagnostic
			quiet := *pass
			quiet.Report = func(d analysis.Diagnostic) { diagnostics = append(diagnostics, d) }
			_, err := original.Run(&quiet)
			return diagnostics, err
		},
	}
	reporter := &analysis.Analyzer{
		Name:     original.Name,
		Doc:      original.Doc,
		URL:      original.URL,
		Requires: []*analysis.Analyzer{worker},
		Run: func(pass *analysis.Pass) (any, error) {
			for _, diagnostic := range pass.ResultOf[worker].([]analysis.Diagnostic) {
				pass.Report(diagnostic)
			}
			return nil, nil
		},
	}
	return []*analysis.Analyzer{reporter, worker}, nil
}
