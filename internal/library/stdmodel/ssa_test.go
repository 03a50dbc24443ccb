package stdmodel

import "testing"

func TestEachModelBuildsByItself(t *testing.T) {
	for target, model := range load().models {
		if fn := load().build(model.name); len(fn.Blocks) == 0 {
			t.Errorf("the model of %s has no body", target)
		}
	}
}
