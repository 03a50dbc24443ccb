package standalone

import (
	"reflect"
	"testing"

	"github.com/iglooverify/iglooverify/internal/driver/cache"
	"github.com/iglooverify/iglooverify/internal/driver/check"
)

func TestEntryKeepsEveryField(t *testing.T) {
	for field := range reflect.TypeFor[check.Facts]().Fields() {
		if !field.IsExported() {
			continue
		}
		want, got := &entry{Export: []byte("types"), Outline: []byte("parts"), Digest: cache.KeyOf(1), Facts: &check.Facts{Effects: []byte{}, Spec: []byte{}, Manifest: []byte{}, Types: []byte{}}}, new(entry)
		if value := reflect.ValueOf(want.Facts).Elem().FieldByIndex(field.Index); value.Kind() == reflect.Bool {
			value.SetBool(true)
		} else {
			value.Set(reflect.ValueOf(field.Name).Convert(field.Type))
		}
		data, _ := want.MarshalBinary()
		if err := got.UnmarshalBinary(data); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("with %s: got %+v and %v", field.Name, got.Facts, err)
		}
		for size := range len(data) {
			if got.UnmarshalBinary(data[:size]) == nil {
				t.Errorf("with %s: the first %d of %d bytes were taken as an entry", field.Name, size, len(data))
			}
		}
	}
}
