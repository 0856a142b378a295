package memory

import (
	"errors"
	"fmt"
	"runtime/debug"
	"strings"
	"testing"
	"testing/fstest"
)

const mebibyte = 1 << 20

// A host has files under their absolute paths, and variables under their names.
type host map[string]string

func (h host) limit(own usage) limit {
	root := fstest.MapFS{}
	for name, content := range h {
		root[strings.TrimPrefix(name, "/")] = &fstest.MapFile{Data: []byte(content)}
	}
	return tightest(8000*mebibyte, root, func(name string) string { return h[name] }, func() usage { return own })
}

func mebibytes(count int) string { return fmt.Sprintln(count * mebibyte) }

func ulimits(data, space string) host {
	return host{
		"/proc/self/limits": "Limit  Soft Limit  Hard Limit  Units\nMax data size  " + data + " unlimited bytes\nMax address space  " + space + " unlimited bytes\n",
		"/proc/self/status": "Name:\tedmc\nVmPeak:\t 9999999 kB\nVmSize:\t 1228800 kB\nVmData:\t 102400 kB\nThreads:\t3\n", // 1200 and 100 MiB
	}
}

func TestTheTightestLimitIsFoundAndNamed(t *testing.T) {
	for name, c := range map[string]struct {
		host   host
		own    usage
		want   float64 // MiB
		origin string
	}{
		"no files":  {host: host{}, want: 8000, origin: "machine"},
		"no ulimit": {host: ulimits("unlimited", "unlimited"), want: 8000, origin: "machine"},
		"ulimit -v": {ulimits("unlimited", mebibytes(2200)), usage{heap: 10 * mebibyte}, 1000 - 64 + 10, "ulimit -v"},
		"ulimit -d": {ulimits(mebibytes(600), mebibytes(2200)), usage{}, 500 - 64, "ulimit -d"},
		"C threads": {ulimits("unlimited", mebibytes(2200)), usage{threads: 7}, 1000 - 64 - 4*72, "ulimit -v"},
		"tight":     {ulimits("unlimited", mebibytes(1300)), usage{threads: 66}, 50, "ulimit -v"},
		"v2, an ancestor": {host: host{
			"/proc/self/cgroup":                 "0::/a/b:c/d\n",
			"/sys/fs/cgroup/a/b:c/d/memory.max": "max\n", "/sys/fs/cgroup/a/b:c/memory.max": mebibytes(900),
			"/sys/fs/cgroup/a/memory.max": mebibytes(700), "/sys/fs/cgroup/other/memory.max": mebibytes(1),
		}, want: 700, origin: "cgroup"},
		"v2, a container's own root": {host: host{
			"/proc/self/cgroup": "0::/\n", "/sys/fs/cgroup/memory.max": mebibytes(500), "/sys/fs/cgroup/memory.high": mebibytes(400),
		}, want: 400, origin: "cgroup"},
		"v2, outside the namespace": {host: host{
			"/proc/self/cgroup": "0::/../b\n", "/sys/fs/cgroup/memory.max": mebibytes(1), "/sys/fs/cgroup/b/memory.max": mebibytes(1),
		}, want: 8000, origin: "machine"},
		"v1 beside v2": {host: host{
			"/proc/self/cgroup": "5:cpu:/other\n4:memory:/job/step\n0::/\n", "/sys/fs/cgroup/memory/other/memory.limit_in_bytes": mebibytes(1),
			"/sys/fs/cgroup/memory/job/step/memory.limit_in_bytes": "9223372036854771712\n", "/sys/fs/cgroup/memory/job/memory.limit_in_bytes": mebibytes(300),
		}, want: 300, origin: "cgroup"},
		"v1, part of the tree mounted elsewhere": {host: host{
			"/proc/self/cgroup":         "4:cpu,memory:/docker/c1/app\n",
			"/proc/self/mountinfo":      "40 36 0:36 /docker/c1 /cg rw shared:1 - cgroup cgroup rw,cpu,memory\n41 36 0:36 /docker/c /wrong rw - cgroup cgroup rw,memory\n",
			"/cg/memory.limit_in_bytes": mebibytes(600), "/cg/app/memory.limit_in_bytes": mebibytes(200), "/wrong/memory.limit_in_bytes": mebibytes(1),
		}, want: 200, origin: "cgroup"},
		"--mem, and its cgroup": {host: host{
			"SLURM_MEM_PER_NODE": "500", "/proc/self/cgroup": "0::/job\n", "/sys/fs/cgroup/job/memory.max": mebibytes(500),
		}, want: 500, origin: "--mem,"},
		"--mem=0 is the whole node": {host: host{"SLURM_MEM_PER_NODE": "0"}, want: 8000, origin: "machine"},
		"--mem-per-cpu":             {host: host{"SLURM_MEM_PER_CPU": "100", "SLURM_CPUS_ON_NODE": "6", "SLURM_CPUS_PER_TASK": "3"}, want: 600, origin: "--mem-per-cpu"},
		"--mem-per-cpu for a task":  {host: host{"SLURM_MEM_PER_CPU": "100", "SLURM_CPUS_PER_TASK": "3"}, want: 300, origin: "--mem-per-cpu"},
	} {
		if got := c.host.limit(c.own); got.bytes != c.want*mebibyte || !strings.Contains(got.origin, c.origin) {
			t.Errorf("%s: got %g MiB, %s", name, got.bytes/mebibyte, got.origin)
		}
	}
}

func TestTheCollectorKeepsToTheLimitAndDoesNotLowerIt(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(unlimited))
	before := current()
	if LimitHeap(); current() != before || float64(debug.SetMemoryLimit(-1)) >= system().bytes {
		t.Errorf("the limit went from %v to %v, and the collector's is %d", before, current(), debug.SetMemoryLimit(-1))
	}
	debug.SetMemoryLimit(8e6)
	LimitHeap()
	refusal, _ := errors.AsType[*Error](Check("this", 2e6))
	if Check("", 1e6) != nil || refusal == nil || !strings.Contains(refusal.Error(), "16 MB of memory, and the limit here is 8 MB (set by GOMEMLIMIT") {
		t.Errorf("got %v", refusal)
	}
}

func FuzzTightest(f *testing.F) {
	u := ulimits("5000000", "unlimited")
	f.Add("0::/a\n4:memory:/b/../a\n", "1 2 0:3 /a /m rw - cgroup2 none rw\n", u["/proc/self/limits"], u["/proc/self/status"], "4096\n")
	f.Fuzz(func(t *testing.T, groups, mounts, limits, status, number string) {
		got := host{
			"/proc/self/cgroup": groups, "/proc/self/mountinfo": mounts, "/proc/self/limits": limits, "/proc/self/status": status,
			"/m/memory.max": number, "SLURM_MEM_PER_CPU": number,
		}.limit(usage{heap: 1})
		if !(got.bytes > 0 && got.bytes <= 8000*mebibyte) {
			t.Errorf("got %v", got)
		}
	})
}
