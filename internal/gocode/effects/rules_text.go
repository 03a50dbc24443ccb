package effects

func formats(which int) edit { return reflects(which, "Error String Format GoString") }

func textRules() []rule {
	scans := all(overwrites(last), reaches(last, "Scan"), panics)
	return []rule{
		on("fmt", "Sprint* Errorf Print* Fprint* Append*", blank, formats(last)),
		on("fmt", "Print*", quiet, borrows(every)),
		on("fmt", "Fprint*", calls(0, "Write"), borrows(last)),
		on("fmt", "Append*", sets(0), returns(0), borrows(last)),
		on("fmt", "Sscan* Fscan* Scan*", blank, scans),
		on("fmt", "Fscan*", calls(0, "Read ReadRune UnreadRune")),
		on("fmt", "Scan*", observed("a read of the standard input")),

		on("errors", "New Is As AsType Join", blank, inError(every)),
		on("errors", "Is", reaches(0, "Is Unwrap", 1)),
		on("errors", "As", reaches(0, "As Unwrap", 1), overwrites(1), storesIn(1, 0), panics),
		on("errors", "AsType", reaches(0, "As Unwrap"), returns(0)),

		on("strconv", "Itoa Atoi Parse* Quote* Unquote* FormatBool CanBackquote Is* AppendBool AppendQuote*", safe),
		on("strings bytes", `Clone Compare Contains* Count Cut* Equal* Fields* Has* Index* LastIndex* Join Map Replace ReplaceAll
			Split* Title To* Trim* NewReader NewBuffer*`, safe),
		on("strings bytes", "*Func Map", panics),
		on("internal/bytealg", "**", unwritten(every)),
		on("unicode/utf8", "Decode* Full* Rune* Valid* AppendRune", safe),
		on("unicode", "IsControl IsDigit IsGraphic IsLetter IsLower IsMark IsNumber IsP* IsS* IsTitle IsUpper To*", safe),
		on("regexp", "Compile* MustCompile* Match MatchString Regexp.*", unkept(every), silent, makesHarmless),
		on("regexp", "Match Regexp.Match* Regexp.Find* Regexp.Split Regexp.Replace*", unwritten(every), unstored(every), borrows(0), noReaderCalls),

		on("sort", "Slice SliceStable SliceIsSorted", blank, calls(1, "func"), panics),
		on("sort", "Slice SliceStable", overwrites(0)),
		// The slice that this loop body appends to is no part of the sequence that calls it.
		on("slices", "AppendSeq$1", blank, storesIn(1, 0), storesIn(2, 0)),
		on("slices", "AppendSeq", sets(0), storesIn(0, 1)),
		on("slices", "Sorted*", unwritten(every)),
		on("io", "discard.ReadFrom", unkept(every)),
	}
}

// noReaderCalls is for the matchers that share their code with those that read from an io.RuneReader.
func noReaderCalls(d *draft) {
	if d.ID[0] == '(' {
		d.Params[0].Callback = nil
	}
}

func loggingRules() []rule {
	const levels = "Debug* Info* Warn* Error* Log LogAttrs"
	const methods = "Logger.Debug* Logger.Info* Logger.Warn* Logger.Error* Logger.Log*"
	attributes := all(formats(every), reflects(every, "LogValue MarshalJSON MarshalText AppendText IsZero"))
	handles := all(reaches(0, "Write"), reaches(0, "Enabled Handle func", every))
	return []rule{
		on("log", "**", blank, quiet, formats(last)),
		// A logger without a writer panics when it first prints, but its summary can only blame the call that made it.
		on("log", "New", blank, wraps(0), notNil(0)),
		on("log", "Default Writer", returnsShared),
		// Any logger may be the default one, to which all code writes.
		on("log", "SetOutput Logger.SetOutput", blank, quiet, keeps(last), calls(last, "Write")),
		on("log", "Logger.SetOutput", sets(0), storesIn(0, 1)),
		on("log", "Logger.Writer", returns(0)),
		on("log", "Logger.*", notNil(receiver)),
		on("log", "Logger.Print* Logger.Fatal* Logger.Panic* Logger.Output", reaches(0, "Write")),
		on("log", "Fatal* Panic* Logger.Fatal* Logger.Panic*", exits),
		on("log", "Panic* Logger.Panic*", panics),

		on("log/slog", "**", blank, quiet, returns(every), ownCode),
		on("log/slog", levels+" With "+methods+" Logger.With *.Handle *.WithAttrs Value.String Value.Resolve Attr.String", attributes),
		on("log/slog", "New NewTextHandler NewJSONHandler NewMultiHandler NewLogLogger", borrows(every), wraps(every), notNil(0)),
		on("log/slog", "SetDefault Logger.* LevelVar.* Record.Add*", notNil(0)),
		on("log/slog", "With Logger.With *.WithAttrs", borrows(last)),
		on("log/slog", "Default With", returnsShared),
		on("log/slog", "SetDefault", keeps(0), reaches(0, "Write func Enabled Handle")),
		on("log/slog", methods+" *.Handle handlerWriter.Write", handles),
		on("log/slog", methods+" *.Enabled", reaches(0, "Level")),
		on("log/slog", "*.Enabled", reaches(0, "Enabled", 1)),
		on("log/slog", "Logger.With* *.WithAttrs *.WithGroup", reaches(0, "WithAttrs WithGroup func", every)),
		on("log/slog", "Record.Add* *.Set *.Unmarshal*", sets(0), storesIn(0, every)),
		on("log/slog", "*.AppendText", sets(1)),
		on("log/slog", "Record.Attrs", calls(1, "func", 0)),
		on("log/slog", "New Value.* Attr.Equal *.Unmarshal*", panics),

		// The flag package prints only its usage message.
		on("flag", "**", silent),
	}
}

func encodingRules() []rule {
	const (
		marshal   = "MarshalJSON MarshalText IsZero"
		unmarshal = "UnmarshalJSON UnmarshalText"
		getters   = "Uint16 Uint32 Uint64"
		putters   = "PutUint16 PutUint32 PutUint64"
	)
	// The state of an encoder or a decoder is no part of any value that a program can read.
	reads, writes := reaches(0, "Read ReadByte"), reaches(0, "Write")
	return []rule{
		on("encoding/json", "Marshal MarshalIndent Unmarshal Valid Encoder.Encode Decoder.Decode Decoder.Token Decoder.More", blank, panics),
		on("encoding/json", "Marshal MarshalIndent", reflects(0, marshal)),
		on("encoding/json", "Unmarshal", overwrites(1), reflects(1, unmarshal, 0)),
		on("encoding/json", "Encoder.Encode", writes, reflects(1, marshal)),
		on("encoding/json", "Decoder.Decode Decoder.Token Decoder.More", reaches(0, "Read")),
		on("encoding/json", "Decoder.Decode", overwrites(1), reflects(1, unmarshal)),
		on("encoding/json", "Valid", safe),
		on("encoding/json", "Compact Indent HTMLEscape", onlyReads(byteSlices), unkept(every)),

		on("encoding/binary", "Read Write Size Encode Decode Append", blank, panics),
		on("encoding/binary", "Read", calls(0, "Read")),
		on("encoding/binary", "Write", calls(0, "Write", 2)),
		on("encoding/binary", "Read Decode", overwrites(2), calls(1, getters, 0)),
		on("encoding/binary", "Write", calls(1, putters)),
		on("encoding/binary", "Encode Append", sets(0), returns(0), calls(1, putters, 0)),

		on("encoding/gob", "NewEncoder NewDecoder Encoder.Encode* Decoder.Decode* Register*", blank, panics),
		on("encoding/gob", "NewEncoder NewDecoder", wraps(0)),
		on("encoding/gob", "Register*", reflects(last, "GobEncode GobDecode MarshalBinary UnmarshalBinary")),
		on("encoding/gob", "Encoder.Encode*", writes, reflects(1, "GobEncode MarshalBinary MarshalText")),
		on("encoding/gob", "Decoder.Decode*", reads, overwrites(1), reflects(1, "GobDecode UnmarshalBinary UnmarshalText")),

		on("encoding/xml", "Marshal MarshalIndent Unmarshal Encoder.Encode Encoder.EncodeElement Decoder.Decode*", blank, panics),
		on("encoding/xml", "Marshal MarshalIndent", reflects(0, "MarshalXML MarshalXMLAttr MarshalText")),
		on("encoding/xml", "Encoder.Encode Encoder.EncodeElement", reaches(0, "Write WriteString", 1),
			reflects(1, "MarshalXML MarshalXMLAttr MarshalText", 0)),
		on("encoding/xml", "Decoder.Decode*", reads, sets(0), reaches(0, "Token func")),
		on("encoding/xml", "Unmarshal Decoder.Decode*", overwrites(1), reflects(1, "UnmarshalXML UnmarshalXMLAttr UnmarshalText", 0)),

		on("encoding/asn1", "Marshal* Unmarshal*", blank, panics),
		on("encoding/asn1", "Unmarshal*", overwrites(1), storesIn(1, 0), returns(0)),

		on("text/template html/template", "Template.Execute Template.ExecuteTemplate", blank, panics, sets(0), calls(1, "Write"),
			reflects(last, "*", last), reaches(last, "func", last), reaches(0, "func", last)),
		on("html/template", "Template.Execute*", overwrites(0)), // the first run escapes the parse trees
	}
}
