package memory

import (
	"cmp"
	"io/fs"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/pbnjay/memory"
)

// unlimited is more bytes than any machine has, and still fits in an int64.
const unlimited = 1 << 62

// system is the tightest limit that the system puts on this process.
var system = sync.OnceValue(func() limit {
	return tightest(float64(memory.TotalMemory()), os.DirFS("/"), os.Getenv, ownUsage)
})

// tightest takes the machine's memory, which is 0 if unknown. Outside Linux the root lacks the files
// that tell of the other limits. Slurm comes before the cgroup that it makes, to win a tie.
func tightest(machine float64, root fs.FS, getenv func(string) string, own func() usage) limit {
	limits := []limit{
		{cmp.Or(machine, unlimited), "set by the machine's memory"},
		slurmLimit(getenv),
		{cgroupLimit(root), "set by the cgroup of this container, service or job, which you can raise"},
		{addressSpace.room(root, own), addressSpace.origin},
		{dataSegment.room(root, own), dataSegment.origin},
	}
	return slices.MinFunc(limits, func(a, b limit) int { return cmp.Compare(a.bytes, b.bytes) })
}

// slurmLimit is what a job asked for on this node. Not every cluster enforces that by a cgroup.
func slurmLimit(getenv func(string) string) limit {
	const unit = 1 << 20
	if node := positive(getenv("SLURM_MEM_PER_NODE")); node > 0 {
		return limit{unit * node, "set by Slurm's --mem, which you can raise"}
	}
	processors := cmp.Or(positive(getenv("SLURM_CPUS_ON_NODE")), positive(getenv("SLURM_CPUS_PER_TASK")), 1)
	return limit{cmp.Or(unit*positive(getenv("SLURM_MEM_PER_CPU"))*processors, unlimited), "set by Slurm's --mem-per-cpu, which you can raise"}
}

// positive reads a whole number. It is 0 for any other text, such as "max" or "unlimited".
func positive(text string) float64 {
	number, err := strconv.ParseUint(strings.TrimSpace(text), 10, 64)
	if err != nil {
		return 0
	}
	return float64(number)
}

// read is empty for a file that is absent, which then sets no limit.
func read(root fs.FS, name string) string {
	content, _ := fs.ReadFile(root, strings.TrimPrefix(name, "/"))
	return string(content)
}
