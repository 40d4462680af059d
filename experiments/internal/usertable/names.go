package usertable

import (
	"regexp"
	"slices"
	"strings"
)

// A vocabulary is words that columns of one kind are called by.
type vocabulary []string

func vocabularyOf(words string) vocabulary { return strings.Fields(words) }

// Vocabularies that are matched against a whole name, less its case and punctuation.
var (
	indexNames     = vocabularyOf("unnamed0 unnamed01 column1 index idx row rownames rowname level0 no nr")
	replicateNames = vocabularyOf("run runid runno runnumber runindex trial trialid fold sample execution")
	// referenceNames has the most useful first.
	referenceNames = vocabularyOf("opt optimum optimal optimalvalue optimalcost optvalue bks bkv bk bkr bestknown " +
		"bestknownsolution bestknownvalue bestknowncost knownbest reference ref ub upperbound lb lowerbound bound")
	// ruleNames are algorithms whose words would pass for those of a measure.
	ruleNames  = vocabularyOf("bestfit worstfit bestfirst bestimprovement firstimprovement minmin maxmin minmax")
	startNames = vocabularyOf("start initial init")
	// vagueInstanceNames name the instance if no column does so more clearly.
	vagueInstanceNames = vocabularyOf("name file filename modelname set data case id i f input testcase path")
	sizeNames          = vocabularyOf("n m nm nxm v e size problemsize instancesize graphsize " +
		"dim dims dimension dimensions")
	budgetNames   = vocabularyOf("timelimit budget timebudget cutoff maxtime timefactor")
	metricNames   = vocabularyOf("metric measure variable statistic stat indicator")
	progressNames = vocabularyOf("iteration iter generation gen epoch step evaluations evals")
	statusNames   = vocabularyOf("status state exit exitcode returncode rc termination solved feasible success " +
		"valid timedout isoptimal isfeasible solverstatus exitstatus")
)

// Vocabularies that are matched against each word of a name.
var (
	instanceWords = vocabularyOf("instance instances inst instancia instanz problem prob dataset datasets benchmark " +
		"function func graph map task scenario")
	sizeWords = vocabularyOf("jobs machines nodes vertices edges cities customers items variables vars constraints " +
		"clauses density njobs nmachines nnodes capacity features classes samples")
	factorWords = vocabularyOf("algorithm algorithms algo alg algoritmo method solver heuristic classifier learner " +
		"optimizer optimiser config configuration variant strategy approach rule operator policy planner model " +
		"crossover mutation selection population pop popsize tenure temperature cooling alpha beta")
	replicateWords   = vocabularyOf("seed rep replicate replication replica repetition repeat")
	bookkeepingWords = vocabularyOf("host hostname date datetime timestamp commit comment comments note notes pid")

	gapWords  = vocabularyOf("rpd arpd rpi rdi gap dev deviation prd apd ard excess regret %")
	timeWords = vocabularyOf("time times runtime cputime walltime cpu seconds secs sec millis elapsed duration " +
		"tiempo latency")
	effortWords = vocabularyOf("iterations iters evaluations evals generations memory mem expanded expansions calls " +
		"restarts moves")
	spreadWords = vocabularyOf("sd std stdev stddev var variance stderr worst")
	meanWords   = vocabularyOf("avg average mean median aver")
	bestWords   = vocabularyOf("best min max")
	// shareWords are measures on a fixed scale, of which more is better.
	shareWords = vocabularyOf("accuracy acc auc auroc f1 precision recall r2 kappa mcc coverage hypervolume hv " +
		"success hits solved")
	gainWords = vocabularyOf("profit reward revenue utility throughput yield speedup improvement benefit")
	// errorWords are measures that have a natural zero, of which less is better.
	errorWords = vocabularyOf("error err loss rmse mse mae igd")
	costWords  = vocabularyOf("makespan cmax cost length distance dist tardiness twt flowtime tft lateness penalty " +
		"energy colors colours bins violations")
	// valueWords are objectives that the field minimises unless it says otherwise.
	valueWords = vocabularyOf("objective obj fitness value val result y sol solution fx ub")
	scoreWords = vocabularyOf("score quality performance")

	successWords = vocabularyOf("ok success succeeded done finished completed solved optimal feasible sat unsat")
	limitWords   = vocabularyOf("timeout timelimit timedout tle")
	crashWords   = vocabularyOf("failed fail failure error crash crashed killed memout oom infeasible invalid rejected")
)

var (
	wordStart = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
	word      = regexp.MustCompile(`[\pL\pN]+|%`)
)

// A name is the words of a column's name, in lower case: bestValue is best and value.
type name []string

func nameOf(text string) name {
	n := name(word.FindAllString(strings.ToLower(wordStart.ReplaceAllString(text, "$1 $2")), -1))
	if n.is(ruleNames) {
		return name{n.joined()}
	}
	return n
}

func (n name) joined() string { return strings.Join(n, "") }

// is reports whether the whole name is in the vocabulary.
func (n name) is(v vocabulary) bool { return slices.Contains(v, n.joined()) }

// has reports whether the name, or one of its words, is in one of the vocabularies.
func (n name) has(vocabularies ...vocabulary) bool {
	return slices.ContainsFunc(vocabularies, func(v vocabulary) bool {
		return n.is(v) || slices.ContainsFunc(n, func(w string) bool { return slices.Contains(v, w) })
	})
}

func (n name) isSize() bool { return n.is(sizeNames) || n.has(sizeWords) && n.quantity() == unknown }

// A quantity is what a column measures. The likeliest response comes first.
type quantity int

const (
	gap quantity = iota
	share
	cost
	gain
	residual
	value
	score
	unknown
	duration
	effort
	spread
)

func (n name) quantity() quantity {
	switch {
	case n.has(spreadWords):
		return spread
	case n.has(costWords) || n.joined() == "completiontime":
		if n.has(gapWords) {
			return gap
		}
		return cost
	case n.has(timeWords) || n.endsInTimeUnit():
		return duration
	case n.has(effortWords):
		return effort
	case n.has(shareWords):
		return share
	case n.has(gainWords):
		return gain
	case n.has(gapWords):
		return gap
	case n.has(errorWords):
		return residual
	case n.has(scoreWords):
		return score
	case n.has(valueWords):
		return value
	}
	return unknown
}

// endsInTimeUnit recognises "t (s)" and "t (ms)". A bare TS or MS is an algorithm.
func (n name) endsInTimeUnit() bool {
	last := len(n) - 1
	return last > 0 && n[last-1] == "t" && (n[last] == "s" || n[last] == "ms")
}

// statistic ranks the summaries of several runs: a mean, then a plain value, then the luckiest run.
func (n name) statistic() int {
	switch {
	case n.has(meanWords):
		return 0
	case n.has(bestWords):
		return 2
	}
	return 1
}

// isMeasure reports whether the name says that the column is an outcome.
func (n name) isMeasure() bool {
	return n.quantity() != unknown || n.has(meanWords) || n.joined() == "best"
}

// subject returns the words that say whose measure it is: GA, of "GA best cost".
func (n name) subject() string {
	isUnit := func(w string) bool { return n.quantity() == duration && (w == "t" || w == "s" || w == "ms") }
	return strings.Join(slices.DeleteFunc(slices.Clone(n), func(w string) bool {
		return name{w}.isMeasure() || name{w}.has(bestWords) || isUnit(w)
	}), " ")
}
