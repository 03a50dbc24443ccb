package packs

import "github.com/iglooverify/iglooverify/internal/library"

const (
	grpcPath   = "google.golang.org/grpc"
	grpcStatus = grpcPath + "/status"
)

// The source of codes, metadata and the rest of status shows that they do no I/O.
var grpc = Pack{
	Name:   "grpc",
	Tested: []Release{{grpcPath, "v1.86.0"}},
	Client: &grpcClient,
	Rules: []library.Rule{
		on(grpcStatus, "Code Convert FromError FromContextError", library.Blank, library.Quiet, library.Panics,
			library.Reaches(0, "GRPCStatus Error Unwrap Is As"), library.Harmless(0), library.Returns(0), library.ReturnsShared),
		on(grpcStatus, "Errorf Newf", library.Blank, library.Reflects(library.Last, "Error String Format GoString"), library.Harmless(library.Last)),
	},
}
