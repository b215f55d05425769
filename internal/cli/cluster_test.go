//go:build slurm && linux

package cli

import (
	"crypto/rand"
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// slurmConf has a small MaxArraySize, so that a modest run needs several arrays.
const slurmConf = `ClusterName=tickpaper
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={port0}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={dir}/munge.socket
StateSaveLocation={dir}/state
SlurmctldPidFile={dir}/slurmctld.pid
SlurmctldLogFile={dir}/slurmctld.log
SlurmdSpoolDir={dir}/spool-%n
SlurmdPidFile={dir}/slurmd-%n.pid
SlurmdLogFile={dir}/slurmd-%n.log
SlurmdParameters=config_overrides
SlurmdTimeout=15
ReturnToService=2
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1
MaxArraySize=4
KillWait=2
NodeName=n1 NodeHostname={host} NodeAddr=127.0.0.1 Port={port1} CPUs=8 RealMemory=8000
NodeName=n2 NodeHostname={host} NodeAddr=127.0.0.1 Port={port2} CPUs=8 RealMemory=8000
PartitionName=main Nodes=n1,n2 Default=YES MaxTime=60 LLN=YES
PartitionName=other Nodes=n1,n2
PartitionName=closed Nodes=n1,n2 State=DOWN
`

// cluster is a private Slurm with two nodes, on loopback.
type cluster struct {
	dir   string
	nodes map[string]*exec.Cmd
}

func startCluster(t *testing.T) *cluster {
	dir, err := os.MkdirTemp("", "slurm") // short, for the sockets in it
	p := &project{T: t}
	p.must(err)
	t.Cleanup(func() { p.must(os.RemoveAll(dir)) })
	c := &cluster{dir: dir, nodes: map[string]*exec.Cmd{}}
	host, err := os.Hostname()
	p.must(err)
	host, _, _ = strings.Cut(host, ".")
	me, err := user.Current()
	p.must(err)
	ports := freePorts(p, 3)
	p.write(c.path("slurm.conf"), strings.NewReplacer("{dir}", dir, "{host}", host, "{user}", me.Username,
		"{port0}", fmt.Sprint(ports[0]), "{port1}", fmt.Sprint(ports[1]), "{port2}", fmt.Sprint(ports[2])).Replace(slurmConf))
	p.must(os.WriteFile(c.path("munge.key"), []byte(rand.Text()+rand.Text()), 0o600))
	t.Setenv("SLURM_CONF", c.path("slurm.conf"))
	t.Setenv("PATH", os.Getenv("PATH")+":/usr/sbin")

	c.daemon(t, "munged", "--foreground", "--force", "--socket="+c.path("munge.socket"), "--key-file="+c.path("munge.key"),
		"--pid-file="+c.path("munge.pid"), "--seed-file="+c.path("munge.seed"))
	await(t, "munged", func() bool { return exists(c.path("munge.socket")) })
	c.daemon(t, "slurmctld", "-D", "-c")
	for _, node := range []string{"n1", "n2"} {
		c.nodes[node] = c.daemon(t, "slurmd", "-D", "-N", node)
	}
	await(t, "two idle nodes", func() bool { return ask("sinfo", "--noheader", "--partition=main", "--format=%D %T") == "2 idle" })
	t.Cleanup(func() {
		ask("scancel", "--user="+me.Username)
		await(t, "the jobs to end", func() bool { return ask("squeue", "--noheader", "--nodelist=n1") == "" })
	})
	sockets := p.read("/proc/net/tcp")
	for _, port := range ports {
		p.contains(sockets, fmt.Sprintf("0100007F:%04X 00000000:0000 0A", port)) // listens on 127.0.0.1, not on every address
	}
	return c
}

func (c *cluster) path(name string) string { return filepath.Join(c.dir, name) }

func freePorts(p *project, count int) (ports []int) {
	for range count {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		p.must(err)
		defer listener.Close()
		ports = append(ports, listener.Addr().(*net.TCPAddr).Port)
	}
	return ports
}

// daemon starts a program that ends with the test, even with one that is killed.
func (c *cluster) daemon(t *testing.T, name string, args ...string) *exec.Cmd {
	log, err := os.CreateTemp(c.dir, name)
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	command := exec.Command(name, args...)
	command.Stdout, command.Stderr, command.SysProcAttr = log, log, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	if err := command.Start(); err != nil {
		t.Fatalf("%v; install slurmctld, slurmd, slurm-client and munge", err)
	}
	t.Cleanup(func() {
		_, _ = command.Process.Kill(), command.Wait()
		if content, _ := os.ReadFile(log.Name()); t.Failed() {
			t.Logf("%s %v:\n%s", name, args, content[max(len(content)-1500, 0):])
		}
	})
	return command
}

// ask returns what one of Slurm's commands prints, complaints included.
func ask(name string, args ...string) string {
	out, _ := exec.Command(name, args...).CombinedOutput()
	return strings.TrimSpace(string(out))
}

// await fails the test in place of hanging.
func await(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !holds(); time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain for %s; the queue:\n%s", what, ask("squeue", "--array"))
		}
	}
}
