package models

//model:ensures maps.Clone
//model:nopanic
func mapsClone[M ~map[K]V, K comparable, V any](m, clone M) bool {
	if m == nil {
		return clone == nil
	}
	return clone != nil && !same(m, clone) && len(m) == len(clone) && within(m, clone) && within(clone, m)
}

// within reports whether b has every entry of a. A NaN key is found in neither.
func within[M ~map[K]V, K comparable, V any](a, b M) bool {
	return forallKeys(a, func(k K) bool {
		x, inA := a[k]
		y, inB := b[k]
		return inA == inB && same(x, y)
	})
}

//model:ensures maps.Equal
//model:compares
func mapsEqual[M1, M2 ~map[K]V, K, V comparable](a M1, b M2, equal bool) bool {
	if !equal {
		return len(a) > 0 || len(b) > 0
	}
	return len(a) == len(b) && forallKeys(a, func(k K) bool {
		v, ok := b[k]
		return ok && v == a[k]
	})
}

//model:body maps.Copy
func mapsCopy[M1 ~map[K]V, M2 ~map[K]V, K comparable, V any](dst M1, src M2) {
	for k, v := range src {
		dst[k] = v
	}
}

//model:body maps.DeleteFunc
func mapsDeleteFunc[M ~map[K]V, K comparable, V any](m M, drop func(K, V) bool) {
	for k, v := range m {
		if drop(k, v) {
			delete(m, k)
		}
	}
}
