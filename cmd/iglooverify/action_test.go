package main

import (
	"regexp"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

var (
	actionInput    = regexp.MustCompile(`(?m)^  ([a-z-]+):\n    description: .*\n    default: "?(.*?)"?$`)
	actionVariable = regexp.MustCompile(`(?m)^ +(INPUT_\w+): \$\{\{ inputs\.([a-z-]+) \}\}$`)
	workflowInputs = regexp.MustCompile(`uses: iglooverify/.*\n +with:\n((?: {10}.*\n)+)`)
)

// TestAction runs the script of action.yml as a runner would, with the inputs of the sample workflow.
func TestAction(t *testing.T) {
	t.Parallel()
	need(t, "bash")
	action := read(t, casetest.Root(), "action.yml")
	inputs := map[string]string{}
	for _, match := range actionInput.FindAllStringSubmatch(action, -1) {
		inputs[match[1]] = match[2]
	}
	for line := range strings.Lines(workflowInputs.FindStringSubmatch(read(t, casetest.Root(), "docs", "workflow.yml"))[1]) {
		name, value, _ := strings.Cut(strings.TrimSpace(line), ": ")
		if _, ok := inputs[name]; !ok {
			t.Fatalf("the workflow sets %s, which is no input of the action", name)
		}
		inputs[name] = value
	}
	p := newProject(t)
	p.env = append(p.env, "GITHUB_ACTION_PATH="+casetest.Root(), "GITHUB_WORKSPACE="+p.dir, "RUNNER_TEMP="+t.TempDir())
	for _, match := range actionVariable.FindAllStringSubmatch(action, -1) {
		p.env = append(p.env, match[1]+"="+inputs[match[2]])
	}
	_, script, _ := strings.Cut(action, "run: |\n")
	step := func(status int) string {
		return p.run(status, "bash", "--noprofile", "--norc", "-eo", "pipefail", "-c", script)
	}

	// The job builds for another system, so the files for that one are what is checked.
	p.env = append(p.env, "GOOS=plan9", "GOARCH=386")
	p.write("node/other_plan9.go", "package node\n\n//igloo:entry\nfunc Other() {}\n")
	p.run(0, tool(t), "-baseline", inputs["baseline"], "-update-baseline", "./...")
	if output := step(0); !strings.Contains(output, "1 component proved, 1 contract proved") {
		t.Errorf("the output is\n%s", output)
	}
	p.replace("wire/wire.go", "v > 0", "v > 1")
	output, sarif := step(1), read(t, p.dir, inputs["sarif"])
	for _, code := range []string{"IG101", "IG402"} {
		if !regexp.MustCompile(`(?m)^::error file=node/node.go,.*::` + code + `.*%0Aat node/node.go:\d+:\d+`).MatchString(output) {
			t.Errorf("no annotation for %s, with its place in the message, in\n%s", code, output)
		}
		if !strings.Contains(sarif, `"ruleId": "`+code) {
			t.Errorf("no result for %s in the SARIF file", code)
		}
	}
}
