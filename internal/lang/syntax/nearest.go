package syntax

import (
	"slices"
	"strings"
)

// Nearest returns the candidate that name is most likely a misspelling of, or "" if none is close.
func Nearest(name string, candidates []string) string {
	const longest = 64
	if len(name) > 4*longest {
		return ""
	}
	word := []rune(strings.ToLower(name))
	best, bestDistance := "", min((len(word)+1)/3, len(word)-1, 3)+1
	for _, candidate := range candidates {
		other := []rune(strings.ToLower(candidate))
		if candidate == name || len(other) > longest || max(len(other)-len(word), len(word)-len(other)) > bestDistance {
			continue
		}
		if d := distance(word, other); d < bestDistance || d == bestDistance && best != "" && candidate < best {
			best, bestDistance = candidate, d
		}
	}
	return best
}

// distance counts the insertions, deletions, replacements and swaps of neighbours that turn a into b.
func distance(a, b []rune) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	var above, twoAbove []int
	for i := range a {
		twoAbove, above = above, slices.Clone(row)
		row[0] = i + 1
		for j := range b {
			replace := above[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, above[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], twoAbove[j-1]+1)
			}
		}
	}
	return row[len(b)]
}

// Shorten cuts a user's text down to a length that suits a message.
func Shorten(text string) string {
	const limit = 80
	count := 0
	for at := range text {
		count++
		if count > limit {
			return text[:at] + "..."
		}
	}
	return text
}
