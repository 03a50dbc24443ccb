package effects

import (
	"go/token"
	"go/types"
	"hash/crc32"
	"slices"
	"strconv"
	"strings"
)

// A field's tag is its name, its index and its struct's key, with blanks between them. The key is a sum of all the
// fields' names, and then the path of their package if some are unexported. So structs that convert to each other have
// the same tags, and two whose sums collide are merely taken for one.

// FieldTags returns the tags of a struct's fields.
func FieldTags(record *types.Struct) []string {
	key, tags := keyOf(record), make([]string, record.NumFields())
	for i := range tags {
		tags[i] = record.Field(i).Name() + " " + strconv.Itoa(i) + " " + key
	}
	return tags
}

func keyOf(record *types.Struct) string {
	var names []string
	for field := range record.Fields() {
		names = append(names, field.Name())
	}
	key := strconv.FormatUint(uint64(crc32.ChecksumIEEE([]byte(strings.Join(names, ",")))), 36)
	if owner := ownerOf(record); owner != nil {
		return key + " " + owner.Path()
	}
	return key
}

// ownerOf returns the package of a struct's unexported fields, or nil if it has none.
func ownerOf(record *types.Struct) *types.Package {
	for field := range record.Fields() {
		if !field.Exported() {
			return field.Pkg()
		}
	}
	return nil
}

// An Unexported is the tag of an unexported field, taken apart.
type Unexported struct{ Tag, Name, Key, Package string }

// ParseTag reports false for an exported field.
func ParseTag(tag string) (Unexported, bool) {
	parts := strings.SplitN(tag, " ", 4)
	if len(parts) < 4 || token.IsExported(parts[0]) {
		return Unexported{}, false
	}
	return Unexported{Tag: tag, Name: parts[0], Key: parts[2] + " " + parts[3], Package: parts[3]}, true
}

// A FieldSet is a sorted list of tags, of keys, which stand for whole structs, and of paths, for all of a package's.
type FieldSet []string

// Has reports whether the set covers a field.
func (s FieldSet) Has(field Unexported) bool {
	return slices.ContainsFunc([]string{field.Tag, field.Key, field.Package}, func(name string) bool {
		_, found := slices.BinarySearch(s, name)
		return found
	})
}

// NewFieldSet returns the set of some tags, keys and paths.
func NewFieldSet(names ...string) FieldSet { return union(nil, names) }
