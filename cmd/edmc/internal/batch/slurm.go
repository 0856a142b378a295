package batch

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/config"
	"github.com/edmc-go/edmc/internal/text"
)

// slurmScript takes the tasks, their processors, the folder, the call, and that call as one word.
const slurmScript = `#!/bin/sh
#SBATCH --job-name=edmc
#SBATCH --array=1-%d
#SBATCH --cpus-per-task=%d
# Submit with: sbatch THIS-FILE. Its flags, such as --array=1-100, --time and --mem, win over the lines above.
# A task that is killed loses only its runs in flight; submit again, with a range of any length, to do those.
set -u
cd %s || exit 1
id=${SLURM_ARRAY_TASK_ID:?this is no task of a job array; submit the script with sbatch}
count=$SLURM_ARRAY_TASK_COUNT first=${SLURM_ARRAY_TASK_MIN:-1} step=${SLURM_ARRAY_TASK_STEP:-1}
last=${SLURM_ARRAY_TASK_MAX:-$((first + (count - 1) * step))}

# Slurm does not give a task the others' numbers, so it can tell its place only if they are evenly spaced.
if [ "$count" -eq 2 ]; then step=$((last - first)); fi
if [ $((last - first)) -ne $(((count - 1) * step)) ] || [ $(((id - first) %% step)) -ne 0 ] || [ "$id" -gt "$last" ]; then
  echo "edmc: task $id cannot tell its share of the runs, since the array is a list with gaps; submit it as a range, such as --array=1-$count, which skips the runs that are done" >&2
  exit 2
fi
gather=%[5]s

# The first task queues the gathering step, which starts when all tasks have ended, however they end.
if [ "$id" -eq "$first" ]; then
  sbatch --job-name=edmc-gather --dependency="afterany:${SLURM_ARRAY_JOB_ID:-}" --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}" \
    ${SLURM_JOB_PARTITION:+"--partition=$SLURM_JOB_PARTITION"} ${SLURM_JOB_ACCOUNT:+"--account=$SLURM_JOB_ACCOUNT"} \
    ${SLURM_MEM_PER_NODE:+"--mem=$SLURM_MEM_PER_NODE"} ${SLURM_MEM_PER_CPU:+"--mem-per-cpu=$SLURM_MEM_PER_CPU"} --wrap="$gather" ||
    printf 'When the tasks have ended, gather them with: %%s\n' "$gather" >&2
fi
exec %[4]s --threads="${SLURM_CPUS_PER_TASK:-1}" --shard="$(((id - first) / step + 1))/$count"
`

// writeSlurm serves --slurm.
func writeSlurm(p *plan, w io.Writer, settings *config.Settings) error {
	const usualTasks = 16
	program, err := os.Executable()
	dir, dirErr := os.Getwd()
	if err = errors.Join(err, dirErr); err != nil {
		return err
	}
	without := func(flags ...string) string {
		words := slices.DeleteFunc(job.CommandLine(settings, []string{p.path}), func(word string) bool {
			name, _, _ := strings.Cut(word, "=")
			return slices.Contains(flags, name)
		})
		words[0] = program
		return text.ShellLine(words...)
	}
	// Tasks inherit the environment, in which EDMC_SLURM or EDMC_PLOT may stand.
	task, gather := without("--slurm", "--threads", "--plot")+" --slurm=false --plot=", without("--slurm")+" --slurm=false"
	_, err = fmt.Fprintf(w, slurmScript, min(p.size, usualTasks), max(1, settings.Threads), text.ShellLine(dir), task, text.ShellLine(gather))
	return err
}
