package packs

import "github.com/iglooverify/iglooverify/internal/library"

const yamlPaths = "gopkg.in/yaml.v3 go.yaml.in/yaml/v3"

var yaml = Pack{
	Name:         "yaml",
	Tested:       []Release{{"gopkg.in/yaml.v3", "v3.0.1"}, {"go.yaml.in/yaml/v3", "v3.0.6"}},
	Opaque:       []string{"gopkg.in/yaml.v3", "go.yaml.in/yaml/v3"},
	WrapsStreams: true,
	Rules: []library.Rule{
		on(yamlPaths, "Marshal Unmarshal NewEncoder NewDecoder Encoder.* Decoder.* Node.Encode Node.Decode", library.Blank, library.Panics),
		on(yamlPaths, "Marshal *.Encode", library.Reflects(library.Last, "MarshalText IsZero String Error"),
			library.Reflects(library.Last, "MarshalYAML"), library.Harmless(library.Last)),
		on(yamlPaths, "Unmarshal *.Decode", library.Overwrites(library.Last),
			library.Reflects(library.Last, "UnmarshalText Error", 0),
			library.Callback{On: library.Last, Methods: "UnmarshalYAML", Reflect: true, Args: []library.Param{0}, Passes: "Node.Decode"}, library.Harmless(library.Last)),
		on(yamlPaths, "NewEncoder NewDecoder", library.Wraps(0)),
		on(yamlPaths, "Encoder.Encode Encoder.Close", library.Reaches(0, "Write Error")),
		on(yamlPaths, "Decoder.Decode", library.Reaches(0, "Read Error")),
		on(yamlPaths, "Node.Encode", library.Sets(0)),
		on(yamlPaths, "Node.Decode", library.StoresIn(1, 0)),
		on(yamlPaths, "Node.IsZero Node.*Tag *.Error", reads),
	},
}
