// Package growth holds the containers that an executor's plan is made of.
//
// An execution assumes that its plan is complete: that a loop changes only these variables, say, or that a goroutine
// writes only that memory. If it finds more, it has relied on something false, and must be thrown away. One change that
// goes unnoticed can prove a wrong program. So these containers can be changed only together with a Log, and an execution
// counts only if its log is empty at the end.
package growth

import (
	"iter"
	"maps"
	"slices"
)

// A Log lists why a plan has grown during one execution. The zero value is empty.
type Log struct{ reasons []string }

// Grew reports whether anything has been recorded.
func (l *Log) Grew() bool { return len(l.reasons) > 0 }

// Reasons returns each reason once, in the order in which they came up.
func (l *Log) Reasons() []string { return slices.Clone(l.reasons) }

// Record notes growth in a structure that is no container of this package, if there was any.
func (l *Log) Record(grew bool, why string) {
	if grew && !slices.Contains(l.reasons, why) {
		l.reasons = append(l.reasons, why)
	}
}

// A Flag starts unset, and stays set.
type Flag struct{ set bool }

// IsSet reports whether Set has been called.
func (f Flag) IsSet() bool { return f.set }

// Set sets the flag.
func (f *Flag) Set(log *Log, why string) {
	log.Record(!f.set, why)
	f.set = true
}

// A List holds distinct elements in the order in which they were added. The zero value is empty.
type List[T comparable] struct{ elements []T }

// ListOf returns a list for a plan that no execution has used yet.
func ListOf[T comparable](elements ...T) List[T] { return List[T]{slices.Clone(elements)} }

// All returns the elements, which must not be changed.
func (l List[T]) All() []T { return slices.Clip(l.elements) }

// Add adds an element, unless the list has it.
func (l *List[T]) Add(log *Log, why string, element T) {
	if !slices.Contains(l.elements, element) {
		log.Record(true, why)
		l.elements = append(l.All(), element)
	}
}

// A Map is one whose keys are never removed. The zero value is empty.
type Map[K comparable, V any] struct{ entries map[K]V }

// Get returns the zero value for a key that is absent.
func (m Map[K, V]) Get(key K) V { return m.entries[key] }

// Lookup returns a key's value, and whether it has one.
func (m Map[K, V]) Lookup(key K) (V, bool) {
	value, ok := m.entries[key]
	return value, ok
}

// Len returns the number of keys.
func (m Map[K, V]) Len() int { return len(m.entries) }

// All returns the entries, in no fixed order.
func (m Map[K, V]) All() iter.Seq2[K, V] { return maps.All(m.entries) }

// Add gives a key its value, unless it has one.
func (m *Map[K, V]) Add(log *Log, why string, key K, value V) {
	if _, ok := m.entries[key]; !ok {
		m.Replace(log, why, key, value)
	}
}

// Replace gives a key a value that says more than the one before.
func (m *Map[K, V]) Replace(log *Log, why string, key K, value V) {
	log.Record(true, why)
	if m.entries == nil {
		m.entries = map[K]V{}
	}
	m.entries[key] = value
}

// BeforeUse returns a log that nobody reads. It is for a change that comes before anything has relied on its absence.
func BeforeUse() *Log { return new(Log) }

// Clear removes all keys. That counts as growth, so the execution that does it is thrown away.
func (m *Map[K, V]) Clear(log *Log, why string) {
	log.Record(true, why)
	m.entries = nil
}
