//! Builds on a real Slurm, which `.ci/slurm` starts: its arrays have 3 tasks at most, and its jobs
//! 8 minutes. What needs no real one is in `sites`.

mod sites;

use std::os::unix::fs::PermissionsExt;
use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::json;

use crate::folders::{HALF20, HALF20_COUNT};
use crate::support::{Folder, Run};

fn slurm(program: &str, arguments: &[&str]) -> String {
    assert!(std::env::var_os("SLURM_CONF").is_some(), "run .ci/slurm");
    let output = Command::new(program).args(arguments).output().unwrap();
    String::from_utf8(output.stdout).unwrap()
}

/// The tasks of the jobs with this name, which are in one of the `states`.
fn queue(name: &str, states: &str) -> Vec<String> {
    let lines = slurm(
        "squeue",
        &[
            "-h",
            "--array",
            "--format=%i",
            "--name",
            name,
            "--states",
            states,
        ],
    );
    lines.lines().map(str::to_owned).collect()
}

fn wait_until(mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(90), "waited in vain");
        std::thread::sleep(Duration::from_millis(20));
    }
}

#[test]
#[ignore = "needs Slurm; run .ci/slurm"]
fn a_build_survives_a_killed_task() {
    slurm("sinfo", &[]);
    let (dir, table) = (Folder::new(), "it's \"$HOME\" 100%j\\\r\n#SBATCH -p x\n");
    let run = |line: &str| Run::from(dir.command(line).arg(table).output().unwrap());
    let build = |flags: &str| run(&format!("build-table {HALF20} {flags} --table"));
    let submitted = build("--slurm 8 --json --sbatch=--hold").json();
    let name = submitted["job_name"].as_str().unwrap();
    let held = queue(name, "PD");
    assert_eq!(held.len(), submitted["tasks"]);
    build("--slurm 2").says(&["still in the queue"]).ok();
    assert_eq!(queue(name, "PD"), held);

    // The task cannot end before the kill, since it finds a pipe in the place of its log.
    let jobs = submitted["jobs"].as_array().unwrap().iter();
    let second_tasks = jobs.map(|job| format!("{}_1", job.as_str().unwrap()));
    let mut second_tasks = second_tasks.enumerate().skip(1);
    let (step, victim) = second_tasks.find(|(_, task)| held.contains(task)).unwrap();
    let log = dir.path(&format!("{table}/runs/1/{step}-1.log"));
    assert!(Command::new("mkfifo").arg(&log).status().unwrap().success());
    slurm("scontrol", &["release", &format!("name={name}")]);
    wait_until(|| queue(name, "R").contains(&victim));
    // A signal that comes before the script has started is lost.
    wait_until(|| {
        slurm("scancel", &["--full", "--signal=KILL", &victim]);
        !queue(name, "R").contains(&victim)
    });
    wait_until(|| queue(name, "PD,R,CG").is_empty());

    let status = &run("info --json").json()["runs"][0];
    assert!(
        status["done"].as_u64() > Some(0) && status["queued"] == 0,
        "{status}"
    );
    let log = log.strip_prefix(dir.path("")).unwrap();
    assert_eq!(
        status["failed"],
        json!([{"step": step, "task": 1, "log": log}])
    );
    assert!(
        run("info")
            .ok()
            .contains("the same command submits what is missing")
    );
    run("count --table").fails(1, &["unfinished"]);

    let stored = run("info --json").json()["nodes"].as_u64().unwrap();
    let built = build("--slurm 2 --wait --json").json();
    assert_eq!(built["count"], HALF20_COUNT.trim());
    assert_eq!(
        run("verify --json").json()["nodes_checked"],
        stored + built["nodes_written"].as_u64().unwrap()
    );
}

#[test]
#[ignore = "needs Slurm; run .ci/slurm"]
fn a_cancelled_task_is_submitted_again_beside_those_that_wait() {
    slurm("sinfo", &[]);
    let (dir, build) = (
        Folder::new(),
        format!("build-table {HALF20} --table big --slurm 2"),
    );
    let submitted = dir.run(&format!("{build} --json --sbatch=--hold")).json();
    let (name, jobs) = (submitted["job_name"].as_str().unwrap(), &submitted["jobs"]);
    slurm("scancel", &[&format!("{}_1", jobs[1].as_str().unwrap())]);
    assert_eq!(
        dir.run("info big --json").json()["runs"][0]["failed"],
        json!([{"step": 1, "task": 1, "log": null}])
    );
    dir.run(&build).says(&["submitted again"]).ok();
    wait_until(|| queue(name, "PD").len() == submitted["tasks"]);
    slurm("scontrol", &["release", &format!("name={name}")]);
    assert_eq!(dir.run(&format!("{build} --wait")).ok(), HALF20_COUNT);
}

/// Limits for a user need Slurm's accounting database, so a script before `sbatch` applies one.
#[test]
#[ignore = "needs Slurm; run .ci/slurm"]
fn a_limit_on_jobs_is_kept_and_a_refusal_leaves_nothing() {
    let (dir, real) = (Folder::new(), slurm("which", &["sbatch"]));
    let script = r#"#!/bin/sh
size=1
for word; do
  case $word in
    --array=*-*) size=$((${word##*-} + 1)) ;;
    --job-name=*) name=${word#*=} ;;
    --comment=*/2) [ -e "$0.refuse" ] && echo "error: not today" >&2 && exit 1 ;;
  esac
done
echo "$name" > "$0.name"
[ $(($(squeue -h --array --name "${name:-none}" | wc -l) + size)) -le 6 ] && exec REAL "$@"
echo "error: QOSMaxSubmitJobPerUserLimit" >&2
exit 1"#;
    dir.write("sbatch", script.replace("REAL", real.trim()));
    std::fs::set_permissions(dir.path("sbatch"), PermissionsExt::from_mode(0o755)).unwrap();
    let path = format!(
        "{}:{}",
        dir.path("").display(),
        std::env::var("PATH").unwrap()
    );
    let run = |line: &str| Run::from(dir.command(line).env("PATH", &path).output().unwrap());
    let build = format!("build-table {HALF20} --table big --slurm 2");

    run(&format!("{build} --sbatch=--partition=none")).fails(1, &["sbatch failed", "partition"]);
    assert!(!dir.path("big").exists());
    run(&format!("{build} --sbatch=--time=9"))
        .fails(1, &["never start", "nothing is left submitted"]);
    dir.write("sbatch.refuse", "");
    run(&format!("{build} --sbatch=--hold")).fails(1, &["not today", "nothing is left submitted"]);
    let name = String::from_utf8(dir.read("sbatch.name")).unwrap();
    assert!(queue(name.trim(), "PD,R").is_empty());

    std::fs::remove_file(dir.path("sbatch.refuse")).unwrap();
    assert_eq!(run(&format!("{build} --wait")).ok(), HALF20_COUNT);
    assert!(dir.path("big/runs/1/next.log").exists());
}

#[test]
#[ignore = "needs Slurm; run .ci/slurm"]
fn a_task_whose_prolog_fails_is_reported_and_can_be_released() {
    slurm("sinfo", &[]);
    let dir = Folder::new();
    let build = "build-table --rows 2,1,1 --cols 2,1,1 --table big --slurm 2";
    let submitted = dir.run(&format!("{build} --json --sbatch=-HQ")).json();
    let name = format!("jobname={}", submitted["job_name"].as_str().unwrap());
    dir.write("big/runs/1/fail-prolog", "");
    slurm("scontrol", &["release", &name]);
    let way_out = format!("`scontrol release {name}`");
    let waited = dir.run(&format!("{build} --wait"));
    // The node is drained, too.
    slurm("scontrol", &["update", "nodename=n1,n2", "state=undrain"]);
    waited.fails(1, &["requeued held", &way_out]);
    assert!(dir.run("info big").ok().contains(&way_out));

    std::fs::remove_file(dir.path("big/runs/1/fail-prolog")).unwrap();
    slurm("scontrol", &["release", &name]);
    // Slurm would let two minutes pass.
    let job = format!("jobid={}", submitted["jobs"][0].as_str().unwrap());
    slurm("scontrol", &["update", &job, "starttime=now"]);
    assert_eq!(dir.run(&format!("{build} --wait")).ok(), "5\n");
}

#[test]
#[ignore = "needs Slurm; run .ci/slurm"]
fn a_run_goes_to_the_partition_that_is_long_enough() {
    slurm("sinfo", &[]);
    let flags = "--sbatch=--partition=short,local --sbatch=--time=5 --sbatch=--export=NONE";
    let build = format!("build-table {HALF20} --table big --slurm 3 --wait {flags}");
    assert_eq!(Folder::new().run(&build).ok(), HALF20_COUNT);
}

#[test]
#[ignore = "needs Slurm; run .ci/slurm"]
fn ehrhart_waits_for_its_values() {
    slurm("sinfo", &[]);
    let dir = Folder::new();
    assert_eq!(
        dir.run("ehrhart 7 --table b --slurm 3 --wait").ok(),
        dir.run("ehrhart 7").ok()
    );
}
