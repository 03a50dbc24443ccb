package packs

var uuid = Pack{
	Name:   "uuid",
	Tested: []Release{{"github.com/google/uuid", "v1.6.0"}},
	Quiet:  whole("github.com/google/uuid"),
}
