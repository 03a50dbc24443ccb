package models

import (
	"bytes"
	"cmp"
	"context"
	"crypto/hmac"
	"crypto/subtle"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math/bits"
	randv1 "math/rand"
	"math/rand/v2"
	"net"
	"reflect"
	"slices"
	"sort"
	"strconv"
	"strings"
	"time"
)

// A pair is a function of the library with its model.
type pair struct {
	name        string
	real, model any
	small       bool // its integers are sizes, and must stay small
}

func newPair(name string, real, model any) pair   { return pair{name, real, model, false} }
func smallPair(name string, real, model any) pair { return pair{name, real, model, true} }

// method is the method expression of a type that has no exported name.
func method(receiver any, name string) any {
	m, _ := reflect.TypeOf(receiver).MethodByName(name)
	return m.Func.Interface()
}

func pairs() []pair {
	return []pair{
		newPair("(encoding/binary.bigEndian).Uint16", method(binary.BigEndian, "Uint16"), bigUint16),
		newPair("(encoding/binary.bigEndian).PutUint16", method(binary.BigEndian, "PutUint16"), bigPutUint16),
		newPair("(encoding/binary.bigEndian).AppendUint16", method(binary.BigEndian, "AppendUint16"), bigAppendUint16),
		newPair("(encoding/binary.bigEndian).Uint32", method(binary.BigEndian, "Uint32"), bigUint32),
		newPair("(encoding/binary.bigEndian).PutUint32", method(binary.BigEndian, "PutUint32"), bigPutUint32),
		newPair("(encoding/binary.bigEndian).AppendUint32", method(binary.BigEndian, "AppendUint32"), bigAppendUint32),
		newPair("(encoding/binary.bigEndian).Uint64", method(binary.BigEndian, "Uint64"), bigUint64),
		newPair("(encoding/binary.bigEndian).PutUint64", method(binary.BigEndian, "PutUint64"), bigPutUint64),
		newPair("(encoding/binary.bigEndian).AppendUint64", method(binary.BigEndian, "AppendUint64"), bigAppendUint64),
		newPair("(encoding/binary.littleEndian).Uint16", method(binary.LittleEndian, "Uint16"), littleUint16),
		newPair("(encoding/binary.littleEndian).PutUint16", method(binary.LittleEndian, "PutUint16"), littlePutUint16),
		newPair("(encoding/binary.littleEndian).AppendUint16", method(binary.LittleEndian, "AppendUint16"), littleAppendUint16),
		newPair("(encoding/binary.littleEndian).Uint32", method(binary.LittleEndian, "Uint32"), littleUint32),
		newPair("(encoding/binary.littleEndian).PutUint32", method(binary.LittleEndian, "PutUint32"), littlePutUint32),
		newPair("(encoding/binary.littleEndian).AppendUint32", method(binary.LittleEndian, "AppendUint32"), littleAppendUint32),
		newPair("(encoding/binary.littleEndian).Uint64", method(binary.LittleEndian, "Uint64"), littleUint64),
		newPair("(encoding/binary.littleEndian).PutUint64", method(binary.LittleEndian, "PutUint64"), littlePutUint64),
		newPair("(encoding/binary.littleEndian).AppendUint64", method(binary.LittleEndian, "AppendUint64"), littleAppendUint64),
		newPair("encoding/binary.PutUvarint", binary.PutUvarint, putUvarint),
		newPair("encoding/binary.AppendUvarint", binary.AppendUvarint, appendUvarint),
		newPair("encoding/binary.Uvarint", binary.Uvarint, uvarint),
		newPair("encoding/binary.PutVarint", binary.PutVarint, putVarint),
		newPair("encoding/binary.AppendVarint", binary.AppendVarint, appendVarint),
		newPair("encoding/binary.Varint", binary.Varint, varint),

		newPair("bytes.Equal", bytes.Equal, bytesEqual),
		newPair("bytes.Compare", bytes.Compare, bytesCompare),
		newPair("bytes.HasPrefix", bytes.HasPrefix, bytesHasPrefix),
		newPair("bytes.HasSuffix", bytes.HasSuffix, bytesHasSuffix),
		newPair("bytes.CutPrefix", bytes.CutPrefix, bytesCutPrefix),
		newPair("bytes.CutSuffix", bytes.CutSuffix, bytesCutSuffix),
		newPair("bytes.TrimPrefix", bytes.TrimPrefix, bytesTrimPrefix),
		newPair("bytes.TrimSuffix", bytes.TrimSuffix, bytesTrimSuffix),
		newPair("bytes.Clone", bytes.Clone, bytesClone),
		newPair("bytes.Index", bytes.Index, bytesIndex),
		newPair("bytes.IndexByte", bytes.IndexByte, bytesIndexByte),
		newPair("bytes.LastIndex", bytes.LastIndex, bytesLastIndex),
		newPair("bytes.LastIndexByte", bytes.LastIndexByte, bytesLastIndexByte),
		newPair("bytes.Contains", bytes.Contains, bytesContains),
		newPair("bytes.Count", bytes.Count, bytesCount),
		newPair("bytes.Cut", bytes.Cut, bytesCut),
		newPair("bytes.Split", bytes.Split, bytesSplit),
		newPair("bytes.SplitN", bytes.SplitN, bytesSplitN),
		newPair("bytes.Fields", bytes.Fields, bytesFields),
		newPair("bytes.TrimSpace", bytes.TrimSpace, bytesTrimSpace),
		newPair("bytes.Trim", bytes.Trim, bytesTrim),
		newPair("bytes.TrimLeft", bytes.TrimLeft, bytesTrim),
		newPair("bytes.TrimRight", bytes.TrimRight, bytesTrim),
		smallPair("bytes.Repeat", bytes.Repeat, bytesRepeat),
		newPair("crypto/subtle.ConstantTimeCompare", subtle.ConstantTimeCompare, constantTimeCompare),
		newPair("crypto/hmac.Equal", hmac.Equal, hmacEqual),
		newPair("encoding/hex.EncodeToString", hex.EncodeToString, hexEncode),

		newPair("context.Background", context.Background, rootContext),
		newPair("context.TODO", context.TODO, rootContext),
		newPair("context.WithCancel", context.WithCancel, withCancel),
		newPair("context.WithCancelCause", context.WithCancelCause, withCancelCause),
		newPair("context.WithTimeout", context.WithTimeout, withTimeout),
		newPair("context.WithDeadline", context.WithDeadline, withDeadline),
		newPair("context.WithValue", context.WithValue, withValue),
		newPair("context.WithoutCancel", context.WithoutCancel, withoutCancel),

		newPair("errors.New", errors.New, errorsNew),
		newPair("fmt.Errorf", fmt.Errorf, errorf),
		newPair("errors.Is", errors.Is, errorsIs),
		newPair("errors.As", errors.As, errorsAs),
		newPair("errors.AsType", errors.AsType[*strconv.NumError], errorsAsType[*strconv.NumError]),
		newPair("errors.Unwrap", errors.Unwrap, errorsUnwrap),
		newPair("errors.Join", errors.Join, errorsJoin),

		newPair("slices.All", slices.All[[]int], slicesAll[[]int]),
		newPair("slices.Values", slices.Values[[]int], slicesValues[[]int]),
		newPair("slices.Backward", slices.Backward[[]int], slicesBackward[[]int]),
		smallPair("slices.Chunk", slices.Chunk[[]int], slicesChunk[[]int]),
		newPair("slices.AppendSeq", slices.AppendSeq[[]int], slicesAppendSeq[[]int]),
		newPair("slices.Collect", slices.Collect[int], slicesCollect[int]),
		newPair("strings.Lines", strings.Lines, lines),
		newPair("strings.SplitSeq", strings.SplitSeq, splitSeq),
		newPair("maps.All", maps.All[map[int]int], mapsAll[map[int]int]),
		newPair("maps.Keys", maps.Keys[map[int]int], mapsKeys[map[int]int]),
		newPair("maps.Values", maps.Values[map[int]int], mapsValues[map[int]int]),

		newPair("encoding/json.Marshal", json.Marshal, jsonMarshal),
		newPair("encoding/json.MarshalIndent", json.MarshalIndent, jsonMarshalIndent),
		newPair("encoding/json.Unmarshal", json.Unmarshal, jsonUnmarshal),
		newPair("encoding/json.Valid", json.Valid, jsonValid),

		newPair("maps.Clone", maps.Clone[map[int]int], mapsClone[map[int]int]),
		newPair("maps.Clone", maps.Clone[map[float64]float64], mapsClone[map[float64]float64]),
		newPair("maps.Equal", maps.Equal[map[bool]bool, map[bool]bool], mapsEqual[map[bool]bool, map[bool]bool]),
		newPair("maps.Copy", maps.Copy[map[int]int, map[int]int], mapsCopy[map[int]int, map[int]int]),
		newPair("maps.DeleteFunc", maps.DeleteFunc[map[int]int], mapsDeleteFunc[map[int]int]),

		newPair("cmp.Less", cmp.Less[int], less[int]),
		newPair("cmp.Less", cmp.Less[float64], less[float64]),
		newPair("cmp.Compare", cmp.Compare[int], compare[int]),
		newPair("cmp.Compare", cmp.Compare[float64], compare[float64]),
		newPair("cmp.Or", cmp.Or[int], firstSet[int]),
		newPair("math/bits.Len64", bits.Len64, setBits64),
		newPair("math/bits.OnesCount64", bits.OnesCount64, setBits64),
		newPair("math/bits.Len32", bits.Len32, setBits32),
		newPair("math/bits.OnesCount32", bits.OnesCount32, setBits32),
		newPair("math/bits.Len", bits.Len, setBits),
		newPair("math/bits.OnesCount", bits.OnesCount, setBits),
		newPair("math/bits.LeadingZeros64", bits.LeadingZeros64, zeroBits64),
		newPair("math/bits.TrailingZeros64", bits.TrailingZeros64, zeroBits64),
		newPair("math/bits.LeadingZeros32", bits.LeadingZeros32, zeroBits32),
		newPair("math/bits.TrailingZeros32", bits.TrailingZeros32, zeroBits32),
		newPair("math/rand.Intn", randv1.Intn, randomBelow),
		newPair("math/rand/v2.IntN", rand.IntN, randomBelow),
		newPair("math/rand.Int63n", randv1.Int63n, randomBelow64),
		newPair("math/rand/v2.Int64N", rand.Int64N, randomBelow64),
		newPair("math/rand/v2.N", rand.N[int], randomN[int]),

		newPair("slices.Index", slices.Index[[]int], slicesIndex[[]int]),
		newPair("slices.Index", slices.Index[[]float64], slicesIndex[[]float64]),
		newPair("slices.Contains", slices.Contains[[]int], slicesContains[[]int]),
		newPair("slices.Contains", slices.Contains[[]float64], slicesContains[[]float64]),
		newPair("slices.Equal", slices.Equal[[]int], slicesEqual[[]int]),
		newPair("slices.Equal", slices.Equal[[]float64], slicesEqual[[]float64]),
		newPair("slices.IndexFunc", slices.IndexFunc[[]int], slicesIndexFunc[[]int]),
		newPair("slices.ContainsFunc", slices.ContainsFunc[[]int], slicesContainsFunc[[]int]),
		newPair("slices.EqualFunc", slices.EqualFunc[[]int, []int], slicesEqualFunc[[]int, []int]),
		newPair("slices.Clone", slices.Clone[[]int], slicesClone[[]int]),
		newPair("slices.Clip", slices.Clip[[]int], slicesClip[[]int]),
		smallPair("slices.Grow", slices.Grow[[]int], slicesGrow[[]int]),
		newPair("slices.Concat", slices.Concat[[]int], slicesConcat[[]int]),
		newPair("slices.Delete", slices.Delete[[]int], slicesDelete[[]int]),
		newPair("slices.DeleteFunc", slices.DeleteFunc[[]int], slicesDeleteFunc[[]int]),
		newPair("slices.Insert", slices.Insert[[]int], slicesInsert[[]int]),
		newPair("slices.Reverse", slices.Reverse[[]int], slicesReverse[[]int]),
		newPair("slices.Compact", slices.Compact[[]int], slicesCompact[[]int]),
		newPair("slices.Compact", slices.Compact[[]float64], slicesCompact[[]float64]),
		newPair("slices.Max", slices.Max[[]int], slicesMax[[]int]),
		newPair("slices.Max", slices.Max[[]float64], slicesMax[[]float64]),
		newPair("slices.Min", slices.Min[[]int], slicesMin[[]int]),
		newPair("slices.Min", slices.Min[[]float64], slicesMin[[]float64]),

		newPair("slices.Sort", slices.Sort[[]int], slicesSort[[]int]),
		newPair("slices.Sort", slices.Sort[[]float64], slicesSort[[]float64]),
		newPair("sort.Ints", sort.Ints, sortInts),
		newPair("sort.Strings", sort.Strings, sortStrings),
		newPair("slices.IsSorted", slices.IsSorted[[]int], slicesIsSorted[[]int]),
		newPair("slices.IsSorted", slices.IsSorted[[]float64], slicesIsSorted[[]float64]),
		newPair("sort.IntsAreSorted", sort.IntsAreSorted, intsAreSorted),
		newPair("slices.BinarySearch", slices.BinarySearch[[]int], binarySearch[[]int]),
		newPair("slices.BinarySearch", slices.BinarySearch[[]float64], binarySearch[[]float64]),
		newPair("sort.SearchInts", sort.SearchInts, searchInts),
		newPair("sort.SearchStrings", sort.SearchStrings, searchStrings),
		newPair("sort.Search", sort.Search, search),

		newPair("strconv.Itoa", strconv.Itoa, itoa),
		newPair("strconv.FormatInt", strconv.FormatInt, formatInt),
		newPair("strconv.FormatUint", strconv.FormatUint, formatUint),
		newPair("strconv.AppendInt", strconv.AppendInt, appendInt),
		newPair("strconv.AppendUint", strconv.AppendUint, appendUint),
		newPair("strconv.Atoi", strconv.Atoi, atoi),
		newPair("strconv.ParseInt", strconv.ParseInt, parseInt),
		newPair("strconv.ParseUint", strconv.ParseUint, parseUint),
		newPair("strconv.FormatBool", strconv.FormatBool, formatBool),
		newPair("strconv.ParseBool", strconv.ParseBool, parseBool),
		newPair("strconv.Quote", strconv.Quote, quote),

		newPair("io.ReadFull", io.ReadFull, readFull),
		newPair("io.ReadAtLeast", io.ReadAtLeast, readAtLeast),
		newPair("(*bytes.Buffer).Write", (*bytes.Buffer).Write, bufferWrite),
		newPair("(*strings.Builder).Write", (*strings.Builder).Write, bufferWrite),
		newPair("(*bytes.Buffer).WriteString", (*bytes.Buffer).WriteString, bufferWriteString),
		newPair("(*strings.Builder).WriteString", (*strings.Builder).WriteString, bufferWriteString),
		newPair("(*bytes.Buffer).WriteByte", (*bytes.Buffer).WriteByte, bufferWriteByte),
		newPair("(*strings.Builder).WriteByte", (*strings.Builder).WriteByte, bufferWriteByte),
		newPair("(*bytes.Buffer).Len", (*bytes.Buffer).Len, bufferLen),
		newPair("(*bytes.Reader).Len", (*bytes.Reader).Len, bufferLen),
		newPair("(*strings.Builder).Len", (*strings.Builder).Len, bufferLen),
		newPair("(*strings.Reader).Len", (*strings.Reader).Len, bufferLen),
		newPair("(*bytes.Buffer).Read", (*bytes.Buffer).Read, bufferRead),
		newPair("(*bytes.Reader).Read", (*bytes.Reader).Read, bufferRead),
		newPair("(*strings.Reader).Read", (*strings.Reader).Read, bufferRead),

		newPair("net.SplitHostPort", net.SplitHostPort, splitHostPort),
		newPair("net.JoinHostPort", net.JoinHostPort, joinHostPort),
		newPair("strings.HasPrefix", strings.HasPrefix, hasPrefix),
		newPair("strings.HasSuffix", strings.HasSuffix, hasSuffix),
		newPair("strings.CutPrefix", strings.CutPrefix, cutPrefix),
		newPair("strings.CutSuffix", strings.CutSuffix, cutSuffix),
		newPair("strings.TrimPrefix", strings.TrimPrefix, trimPrefix),
		newPair("strings.TrimSuffix", strings.TrimSuffix, trimSuffix),
		newPair("strings.Clone", strings.Clone, cloneString),
		newPair("strings.Compare", strings.Compare, compareStrings),
		newPair("strings.Index", strings.Index, index),
		newPair("strings.IndexByte", strings.IndexByte, indexByte),
		newPair("strings.LastIndex", strings.LastIndex, lastIndex),
		newPair("strings.LastIndexByte", strings.LastIndexByte, lastIndexByte),
		newPair("strings.IndexAny", strings.IndexAny, indexAny),
		newPair("strings.LastIndexAny", strings.LastIndexAny, indexAny),
		newPair("strings.Contains", strings.Contains, contains),
		newPair("strings.Cut", strings.Cut, cut),
		newPair("strings.Count", strings.Count, count),
		newPair("strings.Split", strings.Split, split),
		newPair("strings.SplitN", strings.SplitN, splitN),
		newPair("strings.Fields", strings.Fields, fields),
		newPair("strings.Join", strings.Join, join),
		smallPair("strings.Repeat", strings.Repeat, repeat),
		newPair("strings.TrimSpace", strings.TrimSpace, trimSpace),
		newPair("strings.Trim", strings.Trim, trim),
		newPair("strings.TrimLeft", strings.TrimLeft, trimLeft),
		newPair("strings.TrimRight", strings.TrimRight, trimRight),
		newPair("strings.ToLower", strings.ToLower, changeCase),
		newPair("strings.ToUpper", strings.ToUpper, changeCase),
		newPair("strings.EqualFold", strings.EqualFold, equalFold),
		newPair("strings.ReplaceAll", strings.ReplaceAll, replaceAll),

		newPair("(time.Duration).Nanoseconds", time.Duration.Nanoseconds, nanoseconds),
		newPair("(time.Duration).Microseconds", time.Duration.Microseconds, microseconds),
		newPair("(time.Duration).Milliseconds", time.Duration.Milliseconds, milliseconds),
		newPair("(time.Duration).Abs", time.Duration.Abs, durationAbs),
		newPair("(time.Duration).Truncate", time.Duration.Truncate, durationTruncate),
		newPair("(time.Duration).Round", time.Duration.Round, durationRound),
		newPair("(time.Duration).String", time.Duration.String, durationString),
		newPair("time.ParseDuration", time.ParseDuration, parseDuration),
		newPair("(time.Time).Nanosecond", time.Time.Nanosecond, timeNanosecond),
		newPair("(time.Time).Second", time.Time.Second, timeSixtieth),
		newPair("(time.Time).Minute", time.Time.Minute, timeSixtieth),
		newPair("(time.Time).Hour", time.Time.Hour, timeHour),
		newPair("(time.Time).Weekday", time.Time.Weekday, timeWeekday),
		newPair("(time.Time).Compare", time.Time.Compare, timeCompare),
	}
}
