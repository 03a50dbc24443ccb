package library

func formats(which Param) Edit { return Reflects(which, "Error String Format GoString") }

func textRules() []Rule {
	scans := All{Overwrites(Last), Reaches(Last, "Scan"), Panics}
	return []Rule{
		on("fmt", "Sprint* Errorf Print* Fprint* Append*", Blank, formats(Last)),
		on("fmt", "Print*", Quiet, Borrows(Every)),
		on("fmt", "Fprint*", Calls(0, "Write"), Borrows(Last)),
		on("fmt", "Append*", Sets(0), Returns(0), Borrows(Last)),
		on("fmt", "Sscan* Fscan* Scan*", Blank, scans),
		on("fmt", "Fscan*", Calls(0, "Read ReadRune UnreadRune")),
		on("fmt", "Scan*", Observed("a read of the standard input")),

		on("errors", "New Is As AsType Join", Blank, InError(Every)),
		on("errors", "Is", Reaches(0, "Is Unwrap", 1), Panics),
		on("errors", "As", Reaches(0, "As Unwrap", 1), Overwrites(1), StoresIn(1, 0), Panics),
		on("errors", "AsType", Reaches(0, "As Unwrap"), Returns(0)),

		on("strconv", "Itoa Atoi Parse* Quote* Unquote* FormatBool CanBackquote Is* AppendBool AppendQuote*", Safe),
		on("strings bytes", `Clone Compare Contains* Count Cut* Equal* Fields* Has* Index* LastIndex* Join Map Replace ReplaceAll
			Split* Title To* Trim* NewReader NewBuffer*`, Safe),
		on("strings bytes", "*Func Map", Panics),
		on("internal/bytealg", "**", Unwritten(Every)),
		on("unicode/utf8", "Decode* Full* Rune* Valid* AppendRune", Safe),
		on("unicode", "IsControl IsDigit IsGraphic IsLetter IsLower IsMark IsNumber IsP* IsS* IsTitle IsUpper To*", Safe),
		on("regexp", "Compile* MustCompile* Match MatchString Regexp.*", Unkept(Every), Silent, MakesHarmless),
		// These share their code with the matchers that read from an io.RuneReader.
		on("regexp", "Match Regexp.Match* Regexp.Find* Regexp.Split Regexp.Replace*", Unwritten(Every), Unstored(Every), Borrows(0), NoReceiverCalls),

		on("sort", "Slice SliceStable SliceIsSorted", Blank, Calls(1, "func"), Panics),
		on("sort", "Slice SliceStable", Overwrites(0)),
		// The slice that this loop body appends to is no part of the sequence that calls it.
		on("slices", "AppendSeq$1", Blank, StoresIn(1, 0), StoresIn(2, 0)),
		on("slices", "AppendSeq", Sets(0), StoresIn(0, 1)),
		on("slices", "Sorted*", Unwritten(Every)),
		on("io", "discard.ReadFrom", Unkept(Every)),
	}
}

func loggingRules() []Rule {
	const levels = "Debug* Info* Warn* Error* Log LogAttrs"
	const methods = "Logger.Debug* Logger.Info* Logger.Warn* Logger.Error* Logger.Log*"
	attributes := All{formats(Every), Reflects(Every, "LogValue MarshalJSON MarshalText AppendText IsZero")}
	handles := All{Reaches(0, "Write"), Reaches(0, "Enabled Handle func", Every)}
	return []Rule{
		on("log", "**", Blank, Quiet, formats(Last)),
		// A logger without a writer panics when it first prints, but its summary can only blame the call that made it.
		on("log", "New", Blank, Wraps(0), NotNil(0)),
		on("log", "Default Writer", ReturnsShared),
		// Any logger may be the default one, to which all code writes.
		on("log", "SetOutput Logger.SetOutput", Blank, Quiet, Keeps(Last), Calls(Last, "Write")),
		on("log", "Logger.SetOutput", Sets(0), StoresIn(0, 1)),
		on("log", "Logger.Writer", Returns(0)),
		on("log", "Logger.*", NotNil(Receiver)),
		on("log", "Logger.Print* Logger.Fatal* Logger.Panic* Logger.Output", Reaches(0, "Write")),
		on("log", "Fatal* Panic* Logger.Fatal* Logger.Panic*", Exits),
		on("log", "Panic* Logger.Panic*", Panics),

		on("log/slog", "**", Blank, Quiet, Returns(Every), OwnCode),
		on("log/slog", levels+" With "+methods+" Logger.With *.Handle *.WithAttrs Value.String Value.Resolve Attr.String", attributes),
		on("log/slog", "New NewTextHandler NewJSONHandler NewMultiHandler NewLogLogger", Borrows(Every), Wraps(Every), NotNil(0)),
		on("log/slog", "SetDefault Logger.* LevelVar.* Record.Add*", NotNil(0)),
		on("log/slog", "With Logger.With *.WithAttrs", Borrows(Last)),
		on("log/slog", "Default With", ReturnsShared),
		on("log/slog", "SetDefault", Keeps(0), Reaches(0, "Write func Enabled Handle")),
		on("log/slog", methods+" *.Handle handlerWriter.Write", handles),
		on("log/slog", methods+" *.Enabled", Reaches(0, "Level")),
		on("log/slog", "*.Enabled", Reaches(0, "Enabled", 1)),
		on("log/slog", "Logger.With* *.WithAttrs *.WithGroup", Reaches(0, "WithAttrs WithGroup func", Every)),
		on("log/slog", "Record.Add* *.Set *.Unmarshal*", Sets(0), StoresIn(0, Every)),
		on("log/slog", "*.AppendText", Sets(1)),
		on("log/slog", "Record.Attrs", Calls(1, "func", 0)),
		on("log/slog", "New Value.* Attr.Equal *.Unmarshal*", Panics),

		// The flag package prints only its usage message.
		on("flag", "**", Silent),
		// Were the arguments stored in the set, all code that lies near them would count as its output.
		on("flag", "FlagSet.Parse", Unstored(1), Keeps(1)),
		on("flag", "FlagSet.Args", ReturnsShared),
	}
}

func encodingRules() []Rule {
	const (
		marshal   = "MarshalJSON MarshalText IsZero"
		unmarshal = "UnmarshalJSON UnmarshalText"
		getters   = "Uint16 Uint32 Uint64"
		putters   = "PutUint16 PutUint32 PutUint64"
	)
	// The state of an encoder or a decoder is no part of any value that a program can read.
	reads, writes := Reaches(0, "Read ReadByte"), Reaches(0, "Write")
	return []Rule{
		on("encoding/json", "Marshal MarshalIndent Unmarshal Valid Encoder.Encode Decoder.Decode Decoder.Token Decoder.More", Blank, Panics),
		on("encoding/json", "Marshal MarshalIndent", Reflects(0, marshal)),
		on("encoding/json", "Unmarshal", Overwrites(1), Reflects(1, unmarshal, 0)),
		on("encoding/json", "Encoder.Encode", writes, Reflects(1, marshal)),
		on("encoding/json", "Decoder.Decode Decoder.Token Decoder.More", Reaches(0, "Read")),
		on("encoding/json", "Decoder.Decode", Overwrites(1), Reflects(1, unmarshal)),
		on("encoding/json", "Valid", Safe),
		on("encoding/json", "Compact Indent HTMLEscape", OnlyReads(ByteSlices), Unkept(Every)),

		on("encoding/binary", "Read Write Size Encode Decode Append", Blank, Panics),
		on("encoding/binary", "Read", Calls(0, "Read")),
		on("encoding/binary", "Write", Calls(0, "Write", 2)),
		on("encoding/binary", "Read Decode", Overwrites(2), Calls(1, getters, 0)),
		on("encoding/binary", "Write", Calls(1, putters)),
		on("encoding/binary", "Encode Append", Sets(0), Returns(0), Calls(1, putters, 0)),

		on("encoding/gob", "NewEncoder NewDecoder Encoder.Encode* Decoder.Decode* Register*", Blank, Panics),
		on("encoding/gob", "NewEncoder NewDecoder", Wraps(0)),
		on("encoding/gob", "Register*", Reflects(Last, "GobEncode GobDecode MarshalBinary UnmarshalBinary"), Reaches(Last, OfType)),
		on("encoding/gob", "Encoder.Encode*", writes, Reflects(1, "GobEncode MarshalBinary MarshalText")),
		on("encoding/gob", "Decoder.Decode*", reads, Overwrites(1), Reflects(1, "GobDecode UnmarshalBinary UnmarshalText")),

		// The client's codec is that of gob or of JSON.
		on("net/rpc", "Client.Call Client.Go", Reflects(2, "GobEncode MarshalBinary "+marshal),
			Overwrites(3), Reflects(3, "GobDecode UnmarshalBinary "+unmarshal), Reaches(3, "Error")),

		on("encoding/xml", "Marshal MarshalIndent Unmarshal Encoder.Encode Encoder.EncodeElement Decoder.Decode*", Blank, Panics),
		on("encoding/xml", "Marshal MarshalIndent", Reflects(0, "MarshalXML MarshalXMLAttr MarshalText")),
		on("encoding/xml", "Encoder.Encode Encoder.EncodeElement", Reaches(0, "Write WriteString", 1),
			Reflects(1, "MarshalXML MarshalXMLAttr MarshalText", 0)),
		on("encoding/xml", "Decoder.Decode*", reads, Sets(0), Reaches(0, "Token func")),
		on("encoding/xml", "Unmarshal Decoder.Decode*", Overwrites(1), Reflects(1, "UnmarshalXML UnmarshalXMLAttr UnmarshalText", 0)),

		on("encoding/asn1", "Marshal* Unmarshal*", Blank, Panics),
		on("encoding/asn1", "Unmarshal*", Overwrites(1), StoresIn(1, 0), Returns(0)),

		on("text/template html/template", "Template.Execute Template.ExecuteTemplate", Blank, Panics, Sets(0), Calls(1, "Write"),
			Reflects(Last, "*", Last), Reaches(Last, "func", Last), Reaches(0, "func", Last)),
		on("text/template html/template", "Template.Funcs", Reflects(1, "*")), // for the methods of what they return
		on("html/template", "Template.Execute*", Overwrites(0)),               // the first run escapes the parse trees
	}
}
