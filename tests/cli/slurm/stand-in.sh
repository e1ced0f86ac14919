#!/bin/sh
# Stands in for the Slurm command whose name it is linked under. No job ever starts.
# The files beside the link are the site:
#   calls         a line for each call: the cluster, the command and its arguments
#   queue.NAME    a line for each task on that cluster: user|name|job|task|comment
#   state         what squeue shows for all of them: state|priority|partitions|reason
#   COMMAND.hook  shell text that runs first
site=${0%/*} program=${0##*/}
named=$SLURM_CLUSTERS
[ "$program" = sbatch ] && named=${named:-$SBATCH_CLUSTERS}
[ "$1" = -M ] && named=$2 && shift 2
for word; do
  case $word in
    --clusters=*) named=${word#*=} ;;
    --job-name=*) name=${word#*=} ;;
    --comment=*) comment=${word#*=} ;;
    --array=*) array=${word#*=} ;;
    --quiet | -Q) quiet=1 ;;
    --test-only | --version) mode=$word ;;
  esac
done
[ -e "$site/$program.hook" ] && . "$site/$program.hook"
cluster=${named:-home}
queue=$site/queue.$cluster
echo "$cluster $program $*" >> "$site/calls"
touch "$queue"
read -r state < "$site/state"

case $program$mode in
  scontrol) printf 'Configuration data\nClusterName = %s\nMaxJobCount = 10000\n' "$cluster" ;;
  sinfo) printf '%s\n' "short|0:30|${nodes:-idle}|${memory:-8000}" "long*|9:00|${nodes:-idle}|${memory:-8000}" ;;
  sdiag) printf 'Jobs pending:   %s\nJobs running:   0\n' "${pending:-0}" ;;
  squeue) while read -r task; do echo "$task|$state"; done < "$queue" ;;
  scancel) for job; do grep -v "^[^|]*|[^|]*|$job|" "$queue" > "$queue.new"; mv "$queue.new" "$queue"; done ;;
  sbatch--test-only) echo "sbatch: Job 1 to start at noon using 1 processors on nodes n1 in partition ${partition:-long}$more" >&2 ;;
  sbatch)
    job=$(grep -c ' sbatch .*--parsable' "$site/calls")
    cat > "$site/script"
    for range in $(echo "${array:-0}" | tr , ' '); do
      for task in $(seq "${range%-*}" "${range#*-}"); do echo "$(id -u)|$name|$job|$task|$comment"; done
    done >> "$queue"
    [ "$failure" ] && echo "$failure" >&2 && exit 1
    [ "$quiet" ] || echo "$job${named:+;$named}"
    ;;
esac
