package packs

import "github.com/iglooverify/iglooverify/internal/library"

const (
	prometheusPath = "github.com/prometheus/client_golang/prometheus"
	promauto       = prometheusPath + "/promauto"
)

var prometheus = Pack{
	Name:     "prometheus",
	Tested:   []Release{{"github.com/prometheus/client_golang", "v1.25.0"}},
	Opaque:   []string{prometheusPath, promauto},
	Formats:  printing,
	Optional: "ObserveWithExemplar",
	Assumed:  []library.Rule{on(prometheusPath, "Counter.* Gauge.* Histogram.* Summary.* Observer.* ObserverVec.* Exemplar*.* Registerer.*")},
	Outputs:  members(prometheusPath, "NewMetricVec"),
	Rules: []library.Rule{
		on(prometheusPath, "*Vec.*With* *Vec.Delete* Timer.Observe*", library.Quiet), // they run the constraints of labels, or an observer
		on(prometheusPath, "Register MustRegister Unregister", library.Quiet),        // the default registerer may be the program's
		on(promauto, "New* Factory.*", library.Quiet),

		// A registry asks a collector for its descriptions. What it collects is the business of whoever gathers.
		on(prometheusPath, "*Register *Unregister Unregister *.*Register *.Unregister Wrap*", library.Harmless(library.Every)),
		on(prometheusPath, "*.Describe *.Collect DescribeByCollect *.Write", library.Overwrites(library.Last)),
		on(prometheusPath, "MultiError.Append", library.Overwrites(0)),
		on(prometheusPath, "*.Gather Registry.Collect DescribeByCollect", library.Observed("running collectors, which may read the process's files")),
		on(prometheusPath, "WriteToTextfile", library.Observed("writing a file")),
		on(prometheusPath, "NewPidFileFn", library.MakesUnknown),
	},
}
