package packs

const grpcPath = "google.golang.org/grpc"

var grpc = Pack{
	Name:   "grpc",
	Tested: []Release{{grpcPath, "v1.86.0"}},
	Client: &grpcClient,
}
