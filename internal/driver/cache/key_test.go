package cache

import "testing"

func TestDifferentValuesHaveDifferentKeys(t *testing.T) {
	type tree struct {
		Left, Right *tree
		Name        string
	}
	values := [][]any{
		{}, {nil}, {""}, {"ab", "c"}, {"a", "bc"}, {"\xff"}, {"\xfe"}, {true}, {false}, {1}, {-1}, {uint8(1)},
		{[]string{"a"}, []string{}}, {[]string{}, []string{"a"}}, {[]byte("a")}, {Key{1}}, {Key{2}}, {[]Key{{1}}}, {[]Key{{2}}},
		{map[string]int{"a": 1, "b": 2}}, {map[string]int{"a": 2, "b": 1}},
		{&tree{Left: &tree{}}}, {&tree{Right: &tree{}}}, {&tree{Left: &tree{Name: "x"}}},
	}
	seen := map[Key]int{}
	for i, value := range values {
		key := KeyOf(value...)
		if j, ok := seen[key]; ok {
			t.Errorf("%#v and %#v share a key", value, values[j])
		}
		seen[key] = i
		for range 10 {
			if KeyOf(value...) != key {
				t.Fatalf("%#v has two keys", value)
			}
		}
	}
}
