package runner_test

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/signal"
	"strconv"
	"syscall"
	"testing"
	"time"

	"github.com/doelab/doelab/experiments/internal/setup"
	"github.com/doelab/doelab/experiments/internal/sweep"
	"github.com/doelab/doelab/internal/cputime"
)

// TestMain lets this executable stand in for a solver that stays alive, and for doelab.
func TestMain(m *testing.M) {
	switch {
	case len(os.Args) == 3 && os.Args[1] == "stand-in":
		standIn(os.Args[2])
	case len(os.Args) == 4 && os.Args[1] == "sweep":
		e, err := setup.Parse(os.Args[2], os.Args[3], setup.Options{})
		if err == nil {
			_, err = sweep.Run(context.Background(), e.Plan, e.Runner, sweep.Options{Dir: "out", Workers: 2})
		}
		fmt.Println(err)
	default:
		m.Run()
	}
}

// A request is what the stand-in reads. The parameter act says how it replies.
type request struct {
	ID, Seed int
	Params   struct {
		X   int
		Act string
	}
}

// truth is the objective of a run that goes well.
func truth(x, seed int) float64 { return float64(1000*x + seed%997) }

// startUpCPU is what the stand-in spends on a costly start.
const startUpCPU = 60 * time.Millisecond

// standIn serves requests, in a manner that holds for all of them.
func standIn(manner string) {
	switch manner {
	case "broken":
		fmt.Fprintln(os.Stderr, "no licence")
		os.Exit(3)
	case "hung":
		time.Sleep(time.Hour)
	case "costly":
		for start := cputime.Thread(); cputime.Thread()-start < startUpCPU; {
			os.Getpid()
		}
	}
	requests := bufio.NewScanner(os.Stdin)
	first := 0
	for served := 0; requests.Scan(); served++ {
		var r request
		if err := json.Unmarshal(requests.Bytes(), &r); err != nil {
			panic(err)
		}
		if served == 0 {
			first = r.Params.X
		}
		objective := truth(r.Params.X, r.Seed)
		switch manner {
		case "counts":
			objective += float64(served)
		case "caches":
			objective = truth(first, r.Seed)
		case "noisy":
			objective += float64(os.Getpid())
		case "echoes":
			fmt.Fprintln(os.Stderr, requests.Text(), os.Getenv("WHO"))
			r.Params.Act = "error"
		case "stalls":
			if _, err := os.Stat("stall"); err == nil && served == 4 {
				_ = os.WriteFile("pid-"+strconv.Itoa(os.Getpid()), nil, 0o666)
				time.Sleep(time.Hour)
			}
		}
		act(r, requests.Text(), objective)
	}
}

// held keeps memory in use.
var held []byte

func act(r request, line string, objective float64) {
	reply := fmt.Sprintf(`{"id": %d, "objective": %v, "pid": %d, "tree": {"nodes": [5]}}`, r.ID, objective, os.Getpid())
	wrong := fmt.Sprintf(`{"id": %d, "objective": -1}`, r.ID)
	switch r.Params.Act {
	case "missing":
		return
	case "late":
		stopped := make(chan os.Signal, 1)
		signal.Notify(stopped, syscall.SIGTERM)
		<-stopped
		reply = wrong
	case "repeated":
		reply += "\n" + wrong + "\n" + wrong
	case "chatty":
		reply = fmt.Sprintf("%s\n{'id': %d, 'params': {'x': 1}}\nsending %s\n{\"id\": %d, \"objective\": -1}\n%s",
			line, r.ID, wrong, r.ID-1, reply)
	case "garbled":
		reply = wrong[:len(wrong)-1] + "\n" + wrong
	case "progress":
		reply = fmt.Sprintf("{\"id\": %d, \"done\": 0.5}\n%s", r.ID, wrong)
	case "long":
		fmt.Print(`{"solution": "`)
		for megabyte, i := bytes.Repeat([]byte("x"), 1<<20), 0; i < 100; i++ {
			_, _ = os.Stdout.Write(megabyte)
		}
		reply = `", ` + wrong[1:]
	case "long-log":
		reply = string(bytes.Repeat([]byte("x"), 3<<20)) + wrong + "\n" + reply
	case "error":
		reply = fmt.Sprintf(`{"id": %d, "error": "infeasible"}`, r.ID)
	case "NaN", "Infinity":
		reply = fmt.Sprintf(`{"id": %d, "objective": %s, "pid": 1, "tree": {"nodes": [5]}}`, r.ID, r.Params.Act)
	case "NaN-beside":
		reply = `{"gap": NaN, ` + reply[1:]
	case "crash":
		fmt.Fprintln(os.Stderr, "last words")
		os.Exit(7)
	case "greedy":
		held = bytes.Repeat([]byte("x"), 80<<20)
	}
	fmt.Println(reply)
	if r.Params.Act == "late" || r.Params.Act == "leaves" {
		time.Sleep(20 * time.Millisecond) // for the next request to be sent
		os.Exit(0)
	}
}
