//go:build system

package main

import (
	"fmt"
	"net"
	"os"
	"os/user"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/doelab/doelab/internal/expect"
)

const slurmConf = `ClusterName=test
SlurmctldHost=HOST(127.0.0.1)
SlurmUser=USER
SlurmdUser=USER
AuthInfo=socket=DIR/munge.sock
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmctldPort=%d
SlurmdPort=%d
SlurmctldPidFile=DIR/slurmctld.pid
SlurmdPidFile=DIR/slurmd.pid
SlurmctldLogFile=DIR/slurmctld.log
SlurmdLogFile=DIR/slurmd.log
StateSaveLocation=DIR/state
SlurmdSpoolDir=DIR/spool
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MaxArraySize=4
ReturnToService=2
NodeName=HOST NodeAddr=127.0.0.1 CPUs=2
PartitionName=p Nodes=ALL Default=YES State=UP
PartitionName=hidden Nodes=ALL Hidden=YES State=UP
`

func freePort(t *testing.T) int {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	expect.OK(t, err)
	defer listener.Close()
	return listener.Addr().(*net.TCPAddr).Port
}

// startSlurm runs a one-node cluster on loopback until the test ends.
func startSlurm(t *testing.T) {
	w := newWorkspace(t, map[string]string{"munge.key": strings.Repeat("a key for a test ", 4)})
	host, err := os.Hostname()
	expect.OK(t, err)
	me, err := user.Current()
	expect.OK(t, err)
	conf := strings.NewReplacer("HOST", strings.Split(host, ".")[0], "USER", me.Username, "DIR", w.dir).Replace(fmt.Sprintf(slurmConf, freePort(t), freePort(t)))
	expect.OK(t, os.WriteFile(w.path("slurm.conf"), []byte(conf), 0o644))
	t.Setenv("SLURM_CONF", w.path("slurm.conf"))
	t.Setenv("PATH", os.Getenv("PATH")+":/usr/sbin")
	daemon := func(name string, args ...string) {
		cmd := w.command(name, args...)
		expect.OK(t, cmd.Start())
		t.Cleanup(func() { _, _ = cmd.Process.Signal(syscall.SIGTERM), cmd.Wait() })
	}
	daemon("munged", "-F", "-f", "--key-file=munge.key", "--socket="+w.path("munge.sock"), "--pid-file=munged.pid", "--seed-file=munged.seed")
	w.until("munged", func() bool { _, err := os.Stat(w.path("munge.sock")); return err == nil })
	daemon("slurmctld", "-D")
	daemon("slurmd", "-D")
	w.until("an idle node", func() bool {
		state, _ := w.command("sinfo", "--noheader", "--format=%T").Output()
		return strings.TrimSpace(string(state)) == "idle"
	})
}

func TestSystemSlurm(t *testing.T) {
	startSlurm(t)
	w := newWorkspace(t, map[string]string{
		// Until the gate opens, task 0 stops in its third run. It lets some seconds pass,
		// since a run that ends just before a stop is made again.
		"solver": `#!/bin/sh
if [ "$SLURM_ARRAY_TASK_ID" = 0 ] && [ ! -e gate ]; then
  echo >> count
  [ "$(wc -l < count)" = 3 ] && sleep 3 && touch stuck && sleep 300
fi
echo $((1000 + $2 * 10 + $1 % (20 + $2)))
`,
		"e.toml": "replicates = 2\ninstances.names = ['a', 'b', 'c', 'd']\nsolver.command = './solver {seed} {d}'\nfactors.d = [1, 2, 3, 4, 5]\nplots.formats = 'none'\n",
	})
	w.run("doelab", "run", "e.toml", "--out", "local")

	out := w.run("doelab", "submit", "e.toml", "--out", "on a cluster", "--partition", "p", "--time", "5", "--sbatch=--comment=a test")
	expect.Match(t, out, "39 runs in 4 tasks") // one was the trial, and the cap is 4
	array := regexp.MustCompile(`array (\d+)`).FindStringSubmatch(out)[1]
	w.until("task 0 to be part-way", func() bool { _, err := os.Stat(w.path("stuck")); return err == nil })
	expect.Match(t, w.fail(1, "doelab", "submit", "e.toml", "--out", "on a cluster"), "still at work")
	w.run("scancel", array+"_0")
	expect.Match(t, w.fail(1, "doelab", "submit", "e.toml", "--out", "on a cluster", "--wait"), "8 runs missing")
	expect.Match(t, w.run("doelab", "status", "on a cluster"), "32 ok, 0 failed")

	expect.OK(t, os.WriteFile(w.path("gate"), nil, 0o644))
	expect.Match(t, w.run("doelab", "submit", "e.toml", "--out", "on a cluster", "--wait"), "8 runs in 4 tasks.*Recommended levels")
	if w.sameRuns("local", "on a cluster"); w.records("on a cluster") != 40 {
		t.Errorf("%d records of 40 runs", w.records("on a cluster"))
	}
	expect.Match(t, w.run("sh", "-c", `cat "on a cluster"/slurm/*/analysis.out`), "incomplete.*Recommended levels")
}

func TestSystemSlurmRunsATuningAsAChain(t *testing.T) {
	startSlurm(t)
	w := newWorkspace(t, map[string]string{
		"solver": "#!/bin/sh\n[ \"$READY\" = \"in $SLURM_JOB_ID\" ] && echo $((1000 + ($2 - 7) * ($2 - 7) + $1 % 3))\n",
		"setup":  `export READY="in $SLURM_JOB_ID"`,
		"e.toml": "instances.names = ['a', 'b']\nsolver.command = './solver {seed} {d}'\n" +
			"factors.d = { from = 1, to = 30 }\nplots.formats = 'none'\n",
	})
	w.run("env", "READY=in ", "doelab", "tune", "e.toml", "--max-runs", "24", "--out", "local")

	// The first array is held, and cancelled before it has made a run.
	submit := []string{"submit", "e.toml", "--tune", "--max-runs", "24", "--out", "chain", "--tasks", "2", "--setup", "source ./setup"}
	out := w.run("doelab", append(submit, "--sbatch=--hold")...)
	expect.Match(t, w.fail(1, "doelab", submit...), "still at work")
	w.run("scancel", regexp.MustCompile(`array (\d+)`).FindStringSubmatch(out)[1])
	expect.Match(t, w.fail(1, "doelab", append(submit, "--wait")...), "chain has stopped: round 1 recorded none of its")

	expect.Match(t, w.run("doelab", append(submit, "--wait")...), "The best configuration")
	w.sameRuns("local", "chain")
	expect.Match(t, w.run("sh", "-c", "cat chain/slurm/*/analysis.out"), "Submitted round 2.*The best configuration")
}

// A solver that is told to stop prints its best so far and exits with 0, which looks like a result.
func TestSystemSlurmCancelsAGracefulSolver(t *testing.T) {
	startSlurm(t)
	w := newWorkspace(t, map[string]string{
		// Until the gate opens, each task stops in its third run.
		"solver": `#!/bin/sh
trap 'echo 9999; touch "stopped-$SLURM_ARRAY_TASK_ID"; exit 0' TERM
if [ -n "$SLURM_ARRAY_TASK_ID" ] && [ ! -e gate ]; then
  echo >> "count-$SLURM_ARRAY_TASK_ID"
  if [ "$(wc -l < "count-$SLURM_ARRAY_TASK_ID")" = 3 ]; then
    sleep 300 &
    touch "stuck-$SLURM_ARRAY_TASK_ID"
    wait
    echo 9999; touch "stopped-$SLURM_ARRAY_TASK_ID"; exit 0
  fi
fi
echo $((1000 + $2 * 10 + $1 % (20 + $2)))
`,
		"e.toml": "replicates = 2\ninstances.names = ['a', 'b', 'c']\nsolver.command = './solver {seed} {d}'\n" +
			"factors.d = [1, 2, 3]\nplots.formats = 'none'\n",
	})
	exists := func(name string) bool {
		_, err := os.Stat(w.path(name))
		return err == nil
	}
	w.run("doelab", "run", "e.toml", "--out", "local")

	t.Setenv("SQUEUE_PARTITION", "p")   // would hide the jobs
	t.Setenv("SBATCH_ARRAY_INX", "1-3") // would renumber the tasks, and repeat the analysis
	submit := []string{"submit", "e.toml", "--out", "cluster", "--partition", "hidden", "--tasks", "2", "--throttle", "2"}
	out := w.run("doelab", submit...)
	array := regexp.MustCompile(`array (\d+), and`).FindStringSubmatch(out)[1]
	w.until("both tasks to be part-way", func() bool { return exists("stuck-0") && exists("stuck-1") })
	expect.Match(t, w.fail(1, "doelab", submit...), "still at work")
	w.run("scancel", array)
	w.until("both solvers to print their best", func() bool { return exists("stopped-0") && exists("stopped-1") })
	w.until("an empty queue", func() bool { return w.run("squeue", "--noheader", "--partition=hidden") == "" })

	expect.OK(t, os.WriteFile(w.path("gate"), nil, 0o644))
	out = w.run("doelab", append(submit, "--tasks", "9", "--max-array", "9", "--wait")...) // the cluster takes 4
	expect.Match(t, out, "runs in 9 tasks.*trying fewer tasks.*runs in 4 tasks.*Recommended levels")
	w.sameRuns("local", "cluster")
}

// The example's own target-runner calls a stand-in for ACOTSP, which checks its arguments.
func TestSystemIraceExample(t *testing.T) {
	w := newWorkspace(t, nil)
	expect.OK(t, os.CopyFS(w.dir, os.DirFS("/usr/lib/R/site-library/irace/examples/acotsp")))
	w.run("sh", "-c", "mkdir Instances acotsp-arena ACOTSP-1.03 && touch Instances/a.tsp Instances/b.tsp Instances/c.tsp")
	expect.OK(t, os.WriteFile(w.path("ACOTSP-1.03", "acotsp"), []byte(`#!/bin/sh
case "$*" in
  *"--alpha 0 --beta 0 "*|*--as\ *--q0*|*"--localsearch 0"*--nnls*) exit 1 ;;
  *--acs*--q0*) echo "Best $((900 + $9 % 7))" ;;
  *--acs*) exit 1 ;;
  *" -i "*.tsp" --seed "*" --localsearch "*" --rho "*) echo "Best $((1000 + $9 % 7))" ;;
esac
`), 0o755))
	if out := w.run("doelab", "init", "--irace", "scenario.txt"); strings.Contains(out, "warning") {
		t.Error(out)
	}
	expect.Match(t, w.run("doelab", "run", "experiment.toml", "--dry-run"), "4,998 runs")
	expect.Match(t, w.run("doelab", "run", "experiment.toml", "--max-runs", "600"), "algorithm = acs")
}
