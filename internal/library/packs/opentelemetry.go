package packs

import "github.com/iglooverify/iglooverify/internal/library"

const (
	otel            = "go.opentelemetry.io/otel"
	otelAttribute   = otel + "/attribute"
	otelMetric      = otel + "/metric"
	otelPropagation = otel + "/propagation"
	otelTrace       = otel + "/trace"
)

// The pack is for the API. The SDK and the exporters are modules of their own, whose I/O is found in their source.
var openTelemetry = Pack{
	Name:     "opentelemetry",
	Tested:   []Release{{otel, "v1.48.0"}, {otelMetric, "v1.48.0"}, {otelTrace, "v1.48.0"}},
	Opaque:   []string{otel, otelAttribute, otelMetric, otelPropagation, otelTrace},
	Formats:  "Error String",
	Optional: "Values",
	Backends: "go.opentelemetry.io/",
	Assumed: []library.Rule{
		on(otelTrace+" "+otelMetric, "*.*"),
		on(otelPropagation, "TextMapPropagator.*"),
		on(otel, "ErrorHandler.*"),
	},
	Rules: []library.Rule{
		on(otel, "Handle Tracer Meter Set*", library.Quiet),
		on(otelTrace, "*FromContext", library.Quiet),
		on(otelPropagation, "*.Inject", library.Quiet),
		on(otelPropagation, "*.Inject *.Extract", borrows),
		on(otelPropagation, "*.Get *.Keys *.Values", reads),
		on(otelTrace, "Span.RecordError", borrows),
		on(otelAttribute, "NewSet* Map* Key.Map", library.Sets(library.Every)), // they sort the list
		on(otelAttribute, "Sortable.Swap", library.Overwrites(0)),
	},
}
