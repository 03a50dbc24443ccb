package packs

import "github.com/iglooverify/iglooverify/internal/library"

const (
	protobufModule = "google.golang.org/protobuf"
	protoPath      = protobufModule + "/proto"
	protoJSON      = protobufModule + "/encoding/protojson"
	protoText      = protobufModule + "/encoding/prototext"
	protoAny       = protobufModule + "/types/known/anypb"
	protoRuntime   = protobufModule + "/internal/impl" // which generated code calls
	protoCodecs    = protoPath + " " + protoJSON + " " + protoText + " " + protoAny
)

var protobuf = Pack{
	Name:   "protobuf",
	Tested: []Release{{protobufModule, "v1.36.12"}},
	Opaque: []string{protoPath, protoJSON, protoText, protoAny, protoRuntime},
	Rules: []library.Rule{
		on(protoCodecs, "**", borrows, library.Harmless(library.Every), library.Unshared),
		on(protoCodecs, "Marshal Format Size Equal MarshalOptions.Marshal MarshalOptions.Format New", library.Borrows(library.Every)),
		on(protoCodecs, "*.MarshalAppend", library.Sets(1)),
		on(protoCodecs, "Unmarshal UnmarshalOptions.Unmarshal Any.UnmarshalTo", library.Overwrites(library.Last)),
		on(protoPath, "Merge Reset SetExtension ClearExtension", library.Overwrites(0), library.StoresIn(0, library.Every)),
		on(protoPath, "*.*State", library.Overwrites(library.Every), library.Keeps(library.Every)),
		on(protoPath, "GetExtension", library.ReturnsShared),
		on(protoPath, "RangeExtensions", library.Calls(1, "func", 0)),
		on(protoPath, "ValueOrNil", library.Calls(1, "func")),
		on(protoAny, "Any.Get* Any.Message* Any.Unmarshal* Any.String Any.Proto* Any.Descriptor", reads),
		on(protoAny, "Any.ProtoReflect Any.Descriptor", library.ReturnsShared),
		on(protoAny, "MarshalFrom", library.Sets(0)),
		on(protoAny, "UnmarshalTo", library.Overwrites(1)),

		// The runtime reaches into messages by unsafe.
		on(protoRuntime, "**", library.Overwrites(library.Every), library.Keeps(library.Every)),
		on(protoRuntime, "Export.*StringOf Export.NewError Export.Present Export.AtomicCheckPointerIsNil EnumInfo.Descriptor",
			library.OnlyReads(library.Every), library.Harmless(library.Every)),
	},
	Generated: map[string]library.Edit{"ProtoReflect": library.All{library.Returns(0), library.MakesUnknown}},
}
