package models

//model:body strings.HasPrefix
func hasPrefix(s, prefix string) bool { return len(prefix) <= len(s) && s[:len(prefix)] == prefix }

//model:body strings.HasSuffix
func hasSuffix(s, suffix string) bool {
	return len(suffix) <= len(s) && s[len(s)-len(suffix):] == suffix
}

//model:body strings.CutPrefix
func cutPrefix(s, prefix string) (string, bool) {
	if hasPrefix(s, prefix) {
		return s[len(prefix):], true
	}
	return s, false
}

//model:body strings.CutSuffix
func cutSuffix(s, suffix string) (string, bool) {
	if hasSuffix(s, suffix) {
		return s[:len(s)-len(suffix)], true
	}
	return s, false
}

//model:body strings.TrimPrefix
func trimPrefix(s, prefix string) string {
	rest, _ := cutPrefix(s, prefix)
	return rest
}

//model:body strings.TrimSuffix
func trimSuffix(s, suffix string) string {
	rest, _ := cutSuffix(s, suffix)
	return rest
}

//model:body strings.Clone
func cloneString(s string) string { return s }

//model:body strings.Compare
func compareStrings(a, b string) int {
	switch {
	case a == b:
		return 0
	case a < b:
		return -1
	}
	return 1
}

// position is the first place of sep in s, or -1. It ties Index, Contains, Cut and Split together.
//
//model:opaque
func position(s, sep string) int {
	for i := 0; i <= len(s); i++ {
		if hasPrefix(s[i:], sep) {
			return i
		}
	}
	return -1
}

//model:ensures strings.Index
//model:nopanic
func index(s, sep string, at int) bool {
	if at != position(s, sep) || (at == 0) != hasPrefix(s, sep) {
		return false
	}
	if len(sep) == 1 {
		return indexByte(s, sep[0], at) && (at < 0 || s[at:at+1] == sep)
	}
	if at < 0 {
		return at == -1 && !hasSuffix(s, sep)
	}
	return at <= len(s)-len(sep) && s[at:at+len(sep)] == sep
}

//model:ensures strings.IndexByte
//model:nopanic
//model:pure
func indexByte(s string, c byte, at int) bool {
	end := len(s)
	if at != -1 {
		if at < 0 || at >= len(s) || s[at] != c {
			return false
		}
		end = at
	}
	return forall(0, end, func(i int) bool { return s[i] != c })
}

//model:ensures strings.LastIndex
//model:nopanic
//model:pure
func lastIndex(s, sep string, at int) bool {
	if position(s, sep) < 0 {
		return at == -1
	}
	return position(s, sep) <= at && at <= len(s)-len(sep) && s[at:at+len(sep)] == sep
}

//model:ensures strings.LastIndexByte
//model:nopanic
//model:pure
func lastIndexByte(s string, c byte, at int) bool {
	return -1 <= at && at < len(s) && (at == -1 || s[at] == c) &&
		forall(at+1, len(s), func(i int) bool { return s[i] != c })
}

//model:ensures strings.IndexAny
//model:ensures strings.LastIndexAny
//model:nopanic
//model:pure
func indexAny(s, _ string, at int) bool { return -1 <= at && at < len(s) }

//model:ensures strings.Contains
//model:nopanic
func contains(s, sep string, found bool) bool {
	return index(s, sep, position(s, sep)) && found == (position(s, sep) >= 0)
}

//model:ensures strings.Cut
//model:nopanic
func cut(s, sep, before, after string, found bool) bool {
	if !contains(s, sep, found) {
		return false
	}
	if !found {
		return before == s && after == ""
	}
	at := position(s, sep)
	return before == s[:at] && after == s[at+len(sep):] && s == before+sep+after
}

//model:ensures strings.Count
//model:nopanic
//model:pure
func count(s, sep string, n int) bool {
	return 0 <= n && n-1 <= len(s) && contains(s, sep, n > 0)
}

//model:ensures strings.Split
//model:nopanic
func split(s, sep string, parts []string) bool { return splitN(s, sep, -1, parts) }

//model:ensures strings.SplitN
//model:nopanic
func splitN(s, sep string, n int, parts []string) bool {
	switch at := position(s, sep); {
	case n >= 0 && len(parts) > n || len(parts)-1 > len(s) || !index(s, sep, at):
		return false
	case n == 0 || sep == "":
		return true
	case n == 1 || at < 0:
		return len(parts) == 1 && parts[0] == s
	default:
		return len(parts) >= 2 && parts[0] == s[:at] && (len(parts) > 2 || parts[1] == s[at+len(sep):])
	}
}

//model:ensures strings.Fields
//model:nopanic
func fields(s string, parts []string) bool {
	return len(parts) <= len(s) &&
		forall(0, len(parts), func(i int) bool { return 0 < len(parts[i]) && len(parts[i]) <= len(s) })
}

//model:ensures strings.Join
//model:nopanic
func join(parts []string, sep, joined string) bool {
	switch len(parts) {
	case 0:
		return joined == ""
	case 1:
		return joined == parts[0]
	case 2:
		return joined == parts[0]+sep+parts[1]
	case 3:
		return joined == parts[0]+sep+parts[1]+sep+parts[2]
	}
	return hasPrefix(joined, parts[0]+sep)
}

//model:ensures strings.Repeat
//model:pure
func repeat(s string, n int, repeated string) bool { return n >= 0 && len(repeated) == len(s)*n }

//model:ensures strings.TrimSpace
//model:nopanic
//model:pure
func trimSpace(s, trimmed string) bool { return len(trimmed) <= len(s) }

//model:ensures strings.Trim
//model:nopanic
//model:pure
func trim(s, _, trimmed string) bool { return len(trimmed) <= len(s) }

//model:ensures strings.TrimLeft
//model:nopanic
//model:pure
func trimLeft(s, _, trimmed string) bool { return hasSuffix(s, trimmed) }

//model:ensures strings.TrimRight
//model:nopanic
//model:pure
func trimRight(s, _, trimmed string) bool { return hasPrefix(s, trimmed) }

//model:ensures strings.ToLower
//model:ensures strings.ToUpper
//model:nopanic
//model:pure
func changeCase(s, changed string) bool { return (s == "") == (changed == "") }

//model:ensures strings.EqualFold
//model:nopanic
//model:pure
func equalFold(a, b string, equal bool) bool {
	return (a != b || equal) && foldsTo(a, b, equal) && foldsTo(b, a, equal)
}

// foldsTo is exact if word has only characters with no other case outside ASCII, unlike k and s.
func foldsTo(s, word string, equal bool) bool {
	plain := func(i int) bool { return word[i] < 0x80 && lower(word[i]) != 'k' && lower(word[i]) != 's' }
	return !forall(0, len(word), plain) ||
		equal == (len(s) == len(word) && forall(0, len(word), func(i int) bool { return lower(s[i]) == lower(word[i]) }))
}

func lower(c byte) byte {
	if 'A' <= c && c <= 'Z' {
		return c + 'a' - 'A'
	}
	return c
}

//model:ensures strings.ReplaceAll
//model:pure
func replaceAll(s, old, _, replaced string) bool {
	return contains(s, old, true) || contains(s, old, false) && replaced == s
}
