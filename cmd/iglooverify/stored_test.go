package main

import (
	"encoding/json"
	"fmt"
	"testing"
)

// testdata/output1.json is what the first release of JSON output 1 wrote. A reader of it must find all of it today.
func TestJSONKeepsVersion1(t *testing.T) {
	t.Parallel()
	p := newProject(t)
	p.replace("node/node.go", "n > 0", "n >= 0")
	var then, now any
	for text, value := range map[string]*any{read(t, "testdata/output1.json"): &then, p.run(1, tool(t), "report", "-format=json", "./..."): &now} {
		if err := json.Unmarshal([]byte(text), value); err != nil {
			t.Fatal(err)
		}
	}
	var compare func(path string, then, now any)
	compare = func(path string, then, now any) {
		switch then := then.(type) {
		case map[string]any:
			fields, _ := now.(map[string]any)
			for name := range then {
				compare(path+"."+name, then[name], fields[name])
			}
		case []any:
			elements, ok := now.([]any)
			if !ok || len(elements) != len(then) {
				t.Errorf("%s is %v, and was %v", path, now, then)
				return
			}
			for i := range then {
				compare(fmt.Sprint(path, "[", i, "]"), then[i], elements[i])
			}
		default:
			if now != then {
				t.Errorf("%s is %v, and was %v", path, now, then)
			}
		}
	}
	compare("", then, now)
}
