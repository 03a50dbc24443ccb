package stdmodel_test

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"go/scanner"
	"io"
	"maps"
	"math/bits"
	"slices"
	"sort"
	"strconv"
	"strings"
	"time"
)

// Each of these is true when it runs, and the models say enough to prove it.
var truths = []func() bool{
	func() bool { return binary.BigEndian.Uint32([]byte{1, 2, 3, 4}) == 0x01020304 },
	func() bool { return string(binary.LittleEndian.AppendUint16([]byte("a"), 0x6362)) == "abc" },
	func() bool { v, n := binary.Varint(binary.AppendVarint(nil, -300)); return v == -300 && n == 2 },
	func() bool { return strings.Index("a=b", "=") == 1 && !strings.Contains("ab", "=") },
	func() bool { return strings.Contains("GET /", "GET") && strings.LastIndexByte("aba", 'a') == 2 },
	func() bool { k, v, ok := strings.Cut("a=b=c", "="); return ok && k == "a" && v == "b=c" },
	func() bool { p := strings.SplitN("a b c", " ", 2); return len(p) == 2 && p[1] == "b c" },
	func() bool { return len(strings.Split("", ",")) == 1 && len(strings.Fields("")) == 0 },
	func() bool { return strings.Join([]string{"a", "b"}, ",") == "a,b" },
	func() bool { return len(strings.Repeat("ab", 3)) == 6 && strings.Count("ab", "b") > 0 },
	func() bool { return strings.TrimSpace("") == "" && strings.ToLower("A") != "" },
	func() bool { return strings.Compare("a", "b") == -1 && strings.ReplaceAll("a", "b", "c") == "a" },
	func() bool { b := []byte("a:b"); _, v, _ := bytes.Cut(b, []byte(":")); v[0] = 7; return b[2] == 7 },
	func() bool { return bytes.IndexByte([]byte("ab"), 'b') == 1 && bytes.Clone(nil) == nil },
	func() bool { return len(bytes.Split([]byte("a,b"), []byte(","))) >= 2 },
	func() bool { var b bytes.Buffer; n, err := b.WriteString("abc"); return n == 3 && err == nil },
	func() bool { n, err := strconv.Atoi(strconv.Itoa(-12)); return n == -12 && err == nil },
	func() bool { _, err := strconv.ParseInt(strconv.Itoa(300), 10, 8); return err != nil },
	func() bool { return string(strconv.AppendInt([]byte("n="), 7, 10)) == "n=7" },
	func() bool { b, err := strconv.ParseBool(strconv.FormatBool(true)); return b && err == nil },
	func() bool { err := errors.New("x"); return !errors.Is(nil, err) && errors.Join(nil, err) != nil },
	func() bool { n, _ := strconv.Atoi("8080"); return n == 8080 && strconv.Itoa(42) == "42" },
	func() bool { return errors.Is(io.EOF, io.EOF) },
	func() bool { return fmt.Errorf("%d", 1) != nil && errors.Unwrap(nil) == nil },
	func() bool { _, ok := errors.AsType[*strconv.NumError](nil); return !ok },
	func() bool { b, err := json.Marshal(1); return err != nil || len(b) > 0 },
	func() bool { return json.Unmarshal(nil, new(int)) != nil && !json.Valid(nil) },
	func() bool {
		n, err := io.ReadFull(strings.NewReader("a"), make([]byte, 2))
		return n == 2 || err != nil
	},
	func() bool { return slices.Index([]string{"a", "b", "b"}, "b") == 1 && slices.Min([]int{3, 1, 2}) == 1 },
	func() bool { s := []int{3, 1, 2}; slices.Sort(s); return slices.Equal(s, []int{1, 2, 3}) },
	func() bool { s := []string{"b", "a"}; sort.Strings(s); return s[0] == "a" },
	func() bool { s := []int{1, 2}; slices.Reverse(s); return s[0] == 2 && !slices.IsSorted(s) },
	func() bool { i, found := slices.BinarySearch([]int{1, 3, 5}, 3); return i == 1 && found },
	func() bool { return slices.Compact([]int{4, 4})[0] == 4 && cap(slices.Clip(make([]int, 1, 4))) == 1 },
	func() bool { return slices.Concat([]int{1}, []int{2})[1] == 2 && cap(slices.Grow([]int{1}, 4)) >= 5 },
	func() bool { return len(slices.DeleteFunc([]int{1, 2}, func(v int) bool { return v == 1 })) == 1 },
	func() bool { return slices.IndexFunc([]int{1, 2}, func(v int) bool { return v == 2 }) == 1 },
	func() bool { return slices.Collect(slices.Values([]int{1, 2}))[1] == 2 },
	func() bool { m := maps.Clone(map[int]int{1: 2}); return len(m) == 1 && m[1] == 2 && m[2] == 0 },
	func() bool { return cmp.Or(0, 2, 3) == 2 && cmp.Compare(2, 1) == 1 && cmp.Less("a", "b") },
	func() bool { return (-time.Second).Abs().Truncate(300*time.Millisecond) == 900*time.Millisecond },
	func() bool { return time.Now().UTC().Hour() < 24 && bits.Len64(0) == 0 },
	func() bool { return context.WithoutCancel(context.Background()) != nil },
}

// Each of these is true as well, at a corner where a careless model would prove the opposite.
var corners = []func() bool{
	func() bool { err := error(scanner.ErrorList{}); return !errors.Is(err, err) },
	func() bool { z := 0.0; nan := z / z; return !slices.Contains([]float64{nan}, nan) },
	func() bool { z := 0.0; s := []float64{1, z / z}; slices.Sort(s); return s[1] == 1 },
	func() bool { z := 0.0; top := slices.Max([]float64{1, z / z}); return top != 1 },
	func() bool { z := 0.0; return len(maps.Clone(map[float64]int{z / z: 1, 0 / z: 2})) == 2 },
	func() bool { z := 0.0; return slices.Index([]float64{-z}, z) == 0 },
	func() bool { b := make([]byte, 2); strconv.AppendInt(b[:0], 7, 10); return b[0] == '7' },
	func() bool { b := []byte(" a"); bytes.TrimSpace(b)[0] = 7; return b[1] == 7 },
	func() bool { b := []byte("a,b"); bytes.Split(b, []byte(","))[1][0] = 7; return b[2] == 7 },
	func() bool { b := []byte("a b"); bytes.Fields(b)[0][0] = 7; return b[0] == 7 },
	func() bool { _, v, ok := bytes.Cut([]byte("a:"), []byte(":")); return ok && len(v) == 0 },
	func() bool { k, _, ok := bytes.Cut(nil, nil); return ok && k == nil },
	func() bool { s := []int{1, 1, 2}; _ = slices.Compact(s); return s[1] == 2 && s[2] == 0 },
	func() bool { x := 1; *maps.Clone(map[int]*int{0: &x})[0] = 2; return x == 2 },
	func() bool { x, y := 1, 1; s := []*int{&x, &y}; slices.Reverse(s); *s[0] = 2; return y == 2 },
	func() bool { return slices.Contains([]any{1, "a"}, any("a")) && len(strings.Split("", "")) == 0 },
	func() bool { n := 0; sort.Search(4, func(int) bool { n++; return true }); return n == 3 },
	func() bool { return strconv.FormatUint(1<<63, 10) != strconv.FormatInt(-1<<63, 10) },
	func() bool { return strings.Index("aab", "ab") == 1 && strings.LastIndex("abab", "ab") == 2 },
}
