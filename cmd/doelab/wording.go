package main

import "strings"

// flagNames turns the Go options that the library's messages name into the flags
// that set them. Where one entry starts another, the longer comes first.
var flagNames = strings.NewReplacer(
	"AnalyzeOptions.Dir", "--out",
	"Directory.Analyze on", "doelab analyze",
	"LoadOptions.Instances", "--instances",
	"LoadOptions.Confirm", "--confirm",
	"LoadOptions.MaxRuns", "--max-runs",
	"LoadOptions.MaxTime", "--max-time",
	"LoadOptions.Race", "--race",
	"LoadOptions.Tune", "--tune",
	"MergeOptions.AcceptChanges", "--accept-changes",
	"ReadOptions.FailureWords", "--failure-words",
	"RunOptions.AcceptChanges", "--accept-changes",
	"RunOptions.Dir", "--out",
	"RunOptions.RetryFailed", "--retry-failed",
	"RunOptions.Shard", "doelab run --shard I/N",
	"Submission.Wait", "--wait",
	"TableFile.Columns", "--columns",
	"TableFile.Wide", "--wide",
	"ReadOptions.Decimal", "--decimal",
	"ReadOptions.Sheet", "--sheet",
	`Options.Extra "--mem=2G"`, "--sbatch=--mem=2G",
	"Options.Factors", "--factors",
	"Options.Failures", "--failures",
	"Options.Instance", "--instance",
	"Options.MaxArray", "--max-array",
	"Options.Response", "--response",
	"Options.Tasks", "--tasks",
	"Options.Throttle", "--throttle",
	`the Layout "job-rows" or "machine-rows"`, "--layout job-rows or --layout machine-rows",
)

// worded returns a message of the library as a user of the command should read it.
func worded(message string) string { return flagNames.Replace(message) }
