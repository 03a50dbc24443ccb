package models

// ascending compares every pair, since a prover cannot chain neighbours by induction.
func ascending[S ~[]E, E ordered](s S) bool {
	return forall(0, len(s), func(i int) bool {
		return forall(i+1, len(s), func(j int) bool { return !less(s[j], s[i]) })
	})
}

//model:around slices.Sort
//model:nopanic
func slicesSort[S ~[]E, E ordered](s S) func() bool {
	old := append(S(nil), s...)
	return func() bool { return ascending(s) && drawnFrom(s, old) && drawnFrom(old, s) }
}

//model:around sort.Ints
//model:nopanic
func sortInts(s []int) func() bool { return slicesSort(s) }

//model:around sort.Strings
//model:nopanic
func sortStrings(s []string) func() bool { return slicesSort(s) }

//model:ensures slices.IsSorted
//model:nopanic
func slicesIsSorted[S ~[]E, E ordered](s S, sorted bool) bool { return sorted == ascending(s) }

//model:ensures sort.IntsAreSorted
//model:nopanic
func intsAreSorted(s []int, sorted bool) bool { return sorted == ascending(s) }

// boundary holds of a binary search's result even where s is not sorted.
func boundary[S ~[]E, E ordered](s S, target E, at int) bool {
	return 0 <= at && at <= len(s) && (at == 0 || less(s[at-1], target)) && (at == len(s) || !less(s[at], target))
}

//model:ensures slices.BinarySearch
//model:nopanic
func binarySearch[S ~[]E, E ordered](s S, target E, at int, found bool) bool {
	return boundary(s, target, at) && found == (at < len(s) && !less(target, s[at]))
}

//model:ensures sort.SearchInts
//model:nopanic
func searchInts(s []int, target, at int) bool { return boundary(s, target, at) }

//model:ensures sort.SearchStrings
//model:nopanic
func searchStrings(s []string, target string, at int) bool { return boundary(s, target, at) }

//model:ensures sort.Search
func search(n int, _ func(int) bool, at int) bool { return 0 <= at && at <= max(n, 0) }
