package memory

import (
	"cmp"
	"io/fs"
	"path"
	"slices"
	"strings"
)

// A mount shows one cgroup, and those below it, in a folder.
type mount struct{ group, dir string }

// cgroupLimit is the least limit on the process's cgroup and its ancestors, in either version.
func cgroupLimit(root fs.FS) float64 {
	least := float64(unlimited)
	for line := range strings.Lines(read(root, "/proc/self/cgroup")) {
		_, line, _ = strings.Cut(strings.TrimSpace(line), ":")
		switch controllers, group, _ := strings.Cut(line, ":"); {
		case controllers == "": // past memory.high, the kernel all but halts the process
			for _, m := range mounts(root, "cgroup2", "/sys/fs/cgroup") {
				least = min(least, m.least(root, group, "memory.max"), m.least(root, group, "memory.high"))
			}
		case slices.Contains(strings.Split(controllers, ","), "memory"):
			for _, m := range mounts(root, "cgroup", "/sys/fs/cgroup/memory") {
				least = min(least, m.least(root, group, "memory.limit_in_bytes"))
			}
		}
	}
	return least
}

// mounts lists those of one type of file system, and the usual one in case the table lacks it.
func mounts(root fs.FS, kind, usualDir string) []mount {
	const groupField, dirField = 3, 4
	found := []mount{{"/", usualDir}}
	for line := range strings.Lines(read(root, "/proc/self/mountinfo")) {
		before, _, matches := strings.Cut(line, " - "+kind+" ")
		if fields := strings.Fields(before); matches && len(fields) > dirField {
			found = append(found, mount{fields[groupField], fields[dirField]})
		}
	}
	return found
}

// least reads a file in the group and in each ancestor that the mount shows.
func (m mount) least(root fs.FS, group, file string) float64 {
	least := float64(unlimited)
	below, shown := strings.CutPrefix(group+"/", strings.TrimSuffix(m.group, "/")+"/")
	if !shown || strings.HasPrefix(below, "../") { // the process is outside the mount's cgroup
		return least
	}
	for dir := path.Clean("/" + below); ; dir = path.Dir(dir) {
		least = min(least, cmp.Or(positive(read(root, path.Join(m.dir, dir, file))), unlimited))
		if dir == "/" {
			return least
		}
	}
}
