package advice

// The options of an analysis that messages name.
var (
	Factors  = Remedy{Field: "Options.Factors", Flag: "--factors"}
	Failures = Remedy{Field: "Options.Failures", Flag: "--failures", Section: "analysis", Key: "failures"}
	Instance = Remedy{Field: "Options.Instance", Flag: "--instance"}
	Response = Remedy{Field: "Options.Response", Flag: "--response", Section: "analysis", Key: "response"}

	Conditional = Remedy{Flag: "--conditional"}
	Outcomes    = Remedy{Field: "Options.Outcomes"}

	Analyze    = Remedy{Field: "Directory.Analyze on", Flag: "doelab analyze"}
	AnalyzeDir = Remedy{Field: "AnalyzeOptions.Dir", Flag: "--out"}
)

// Those of reading a file.
var (
	Columns      = Remedy{Field: "TableFile.Columns", Flag: "--columns"}
	Decimal      = Remedy{Field: "ReadOptions.Decimal", Flag: "--decimal"}
	FailureWords = Remedy{Field: "ReadOptions.FailureWords", Flag: "--failure-words"}
	Layout       = Remedy{Field: "the Layout", Flag: "--layout", Section: "instances", Key: "layout"}
	Sheet        = Remedy{Field: "ReadOptions.Sheet", Flag: "--sheet"}
	Wide         = Remedy{Field: "TableFile.Wide", Flag: "--wide"}
)

// Those of loading and running an experiment.
var (
	Confirm   = Remedy{Field: "LoadOptions.Confirm", Flag: "--confirm"}
	Instances = Remedy{Field: "LoadOptions.Instances", Flag: "--instances"}
	MaxRuns   = Remedy{Field: "LoadOptions.MaxRuns", Flag: "--max-runs"}
	MaxTime   = Remedy{Field: "LoadOptions.MaxTime", Flag: "--max-time"}
	Race      = Remedy{Field: "LoadOptions.Race", Flag: "--race"}
	Tune      = Remedy{Field: "LoadOptions.Tune", Flag: "--tune"}

	AcceptChanges = Remedy{Field: "RunOptions.AcceptChanges", Flag: "--accept-changes"}
	Dir           = Remedy{Field: "RunOptions.Dir", Flag: "--out"}
	MergeChanges  = Remedy{Field: "MergeOptions.AcceptChanges", Flag: "--accept-changes"}
	RetryFailed   = Remedy{Field: "RunOptions.RetryFailed", Flag: "--retry-failed"}
	Shard         = Remedy{Field: "RunOptions.Shard", Flag: "doelab run --shard I/N"}
)

// Those of a submission to Slurm.
var (
	MaxArray = Remedy{Field: "Options.MaxArray", Flag: "--max-array"}
	Tasks    = Remedy{Field: "Options.Tasks", Flag: "--tasks"}
	Throttle = Remedy{Field: "Options.Throttle", Flag: "--throttle"}
	Wait     = Remedy{Field: "Submission.Wait", Flag: "--wait"}

	// SbatchExample has its value built in, since only with "=" does that pass for a value.
	SbatchExample = Remedy{Field: `Options.Extra "--mem=2G"`, Flag: "--sbatch=--mem=2G"}
)
