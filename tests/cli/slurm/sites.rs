//! Sites with several clusters, partitions and users, which `stand-in.sh` plays.

use std::fs;
use std::io::{BufRead, BufReader, Read};
use std::os::unix::fs::symlink;
use std::process::Command;

use serde_json::{Value, json};

use crate::folders::HALF20;
use crate::support::{Folder, Run};

struct Site(Folder);

impl Site {
    fn new() -> Self {
        let (site, root) = (Self(Folder::new()), env!("CARGO_MANIFEST_DIR"));
        fs::create_dir(site.0.path("site")).unwrap();
        for program in ["sbatch", "scancel", "scontrol", "sdiag", "sinfo", "squeue"] {
            let link = site.0.path(&format!("site/{program}"));
            symlink(format!("{root}/tests/cli/slurm/stand-in.sh"), link).unwrap();
        }
        site.set("state", "PENDING|7|long|Priority");
        site
    }

    fn set(&self, file: &str, line: &str) {
        self.0.write(&format!("site/{file}"), format!("{line}\n"));
    }

    fn lines(&self, file: &str) -> Vec<String> {
        let text = fs::read_to_string(self.0.path(&format!("site/{file}")));
        text.unwrap_or_default().lines().map(Into::into).collect()
    }

    /// Those of the calls so far that have this text.
    fn calls(&self, text: &str) -> Vec<String> {
        let calls = self.lines("calls").into_iter();
        calls.filter(|call| call.contains(text)).collect()
    }

    /// Takes the tasks whose lines have this text out of a cluster's queue.
    fn lose(&self, cluster: &str, text: &str) {
        let file = format!("queue.{cluster}");
        let mut tasks = self.lines(&file);
        assert!(tasks.extract_if(.., |it| it.contains(text)).count() > 0);
        self.set(&file, &tasks.join("\n"));
    }

    fn enter(&self, mut command: Command) -> Command {
        let path = format!("{}:/usr/bin:/bin", self.0.path("site").display());
        command.env_clear().env("PATH", path);
        command
    }

    fn command(&self, line: &str) -> Command {
        self.enter(self.0.command(line))
    }

    fn building(&self, flags: &str) -> Command {
        self.command(&format!(
            "build-table {HALF20} --table big --slurm 2 {flags}"
        ))
    }

    fn build(&self, flags: &str) -> Run {
        run(&mut self.building(flags))
    }

    fn info(&self) -> String {
        run(&mut self.command("info big")).ok().to_owned()
    }

    fn status(&self) -> Value {
        run(&mut self.command("info big --json")).json()["runs"][0].take()
    }

    fn edit_plan(&self, edit: impl FnOnce(&mut Value)) {
        let mut plan = serde_json::from_slice(&self.0.read("big/runs/1/plan.json")).unwrap();
        edit(&mut plan);
        self.0.write("big/runs/1/plan.json", plan.to_string());
    }
}

fn run(command: &mut Command) -> Run {
    command.output().unwrap().into()
}

#[test]
fn a_reason_that_may_pass_is_told_and_waited_out() {
    for (state, told) in [
        ("7|long,short|PartitionTimeLimit", "may pass"),
        ("7|long|PartitionNodeLimit", "may pass"),
        ("0|long|JobHeldUser", "scontrol release jobname=fixmat-"),
    ] {
        let site = Site::new();
        site.set("state", &format!("PENDING|{state}"));
        let mut waiting = site.building("--wait").spawn().unwrap();
        let mut said = BufReader::new(waiting.stderr.take().unwrap());
        assert!((&mut said).lines().any(|it| it.unwrap().contains(told)));
        assert!(site.info().contains(told) && site.status()["stuck"].is_null());
        site.build("").says(&["still in the queue", told]).ok();

        site.lose("home", "|");
        let mut rest = String::new();
        said.read_to_string(&mut rest).unwrap();
        assert!(!waiting.wait().unwrap().success());
        assert!(
            rest.contains("has stopped") && !rest.contains(told),
            "{rest}"
        );
        assert!(site.calls(" scancel ").is_empty());
    }
}

#[test]
fn a_held_run_is_reported_and_a_hopeless_one_cancelled() {
    let site = Site::new();
    site.build("").ok();
    let held = "launch failed requeued held";
    site.set("state", &format!("PENDING|0|long|{held}"));
    let way_out = [held, "scontrol release jobname=", "scancel --name"];
    site.build("--wait").fails(1, &way_out);
    site.build("").says(&way_out).ok();
    assert!(way_out.iter().all(|words| site.info().contains(words)));
    assert_eq!(site.status()["stuck"], held);
    assert!(site.calls(" scancel ").is_empty());

    site.set("state", "PENDING|7|long|QOSMaxMemoryPerJob");
    assert_eq!(site.status()["stuck"], "QOSMaxMemoryPerJob");
    site.build("").fails(1, &["never start", "nothing is left"]);
    assert!(site.lines("queue.home").is_empty());

    // Slurm sees this only some time after the submission.
    site.set("state", "PENDING|7|long|Priority");
    let late = r#"[ -e "$site/seen" ] && echo 'PENDING|7|long|PartitionTimeLimit' > "$site/state"
[ -s "$site/queue.home" ] && touch "$site/seen""#;
    site.set("squeue.hook", late);
    site.build("--wait")
        .fails(1, &["never start", "were cancelled"]);
    assert!(site.lines("queue.home").is_empty());
}

#[test]
fn every_command_goes_to_the_cluster_of_the_run() {
    for (flag, variable) in [
        ("--sbatch=--clusters=b", "NONE"),
        ("--sbatch=-Mb", "NONE"),
        ("", "SBATCH_CLUSTERS"),
        ("", "SLURM_CLUSTERS"),
    ] {
        let site = Site::new();
        let submitted = run(site.building(&format!("{flag} --json")).env(variable, "b")).json();
        // Later commands know it from the folder, whatever their environment says.
        let info = run(site.command("info big --json").env("SLURM_CLUSTERS", "c")).json();
        assert_eq!(info["runs"][0]["queued"], submitted["tasks"]);
        site.lose("b", "|1|1/1");
        run(&mut site.command("task big 1 --submit 100")).ok();
        assert_eq!(site.status()["queued"], submitted["tasks"]);
        let mut at_home = site.lines("calls");
        at_home.retain(|call| !call.starts_with("b ") && call != "home scontrol show config");
        assert_eq!(at_home, [""; 0]);

        site.lose("b", "|0|1/1");
        site.build("").says(&["run 1", "submitted again"]).ok();
        assert_eq!(site.status()["queued"], submitted["tasks"]);
        assert!(site.calls("b scancel ").len() == 1 && site.calls("home scancel ").is_empty());
        assert!(site.lines("queue.home").is_empty());
    }
}

#[test]
fn a_run_has_one_cluster() {
    let site = Site::new();
    for list in ["a,b", "all"] {
        let way_out = ["one cluster", "--sbatch=--clusters=NAME"];
        site.build(&format!("--sbatch=-M{list}")).fails(2, &way_out);
        run(site.building("").env("SLURM_CLUSTERS", list)).fails(2, &way_out);
    }
    assert_eq!(site.0.files(), ["site"]);

    // A rule of the site sends the job elsewhere.
    site.set("sbatch.hook", "named=c");
    site.build("")
        .fails(2, &["--sbatch=--clusters=c", "nothing is left"]);
    assert!(site.lines("queue.c").is_empty() && site.calls("home scancel ").is_empty());
    site.set("sbatch.hook", "");

    // The script of a dry run takes the cluster's name off each number.
    let mut shell = site.enter(Command::new("sh"));
    run(shell.args(["-c", site.build("--sbatch=-Mb --dry-run").ok()])).ok();
    let waiting = site.calls("--dependency=afterok:");
    assert!(!waiting.is_empty());
    assert!(
        waiting
            .iter()
            .all(|it| it.starts_with("b ") && !it.contains(';'))
    );

    // Naming the local cluster would need an accounting database.
    site.set(
        "squeue.hook",
        r#"[ "$named" ] && echo "no database" >&2 && exit 1"#,
    );
    site.build("--sbatch=-Mhome").ok();
    site.edit_plan(|plan| plan["place"]["cluster"] = "far".into());
    site.lose("home", "|");
    assert!(site.status()["queued"].is_null());
    site.build("")
        .says(&["\"far\"", "no database", "submitted run 2"])
        .ok();
}

#[test]
fn a_run_of_the_first_release_is_found_where_the_flags_say() {
    let site = Site::new();
    let tasks = site.build("--sbatch=-Mb --json").json()["tasks"].take();
    site.edit_plan(|plan| drop(plan.as_object_mut().unwrap().remove("place").unwrap()));
    site.lose("b", "|1|1/1");
    site.build("--sbatch=-Mb")
        .says(&["run 1", "submitted again"])
        .ok();
    let info = run(site.command("info big --json").env("SLURM_CLUSTERS", "b")).json();
    assert_eq!(info["runs"][0]["queued"], tasks);
}

#[test]
fn the_jobs_of_another_user_are_seen_and_never_cancelled() {
    let site = Site::new();
    let tasks = site.build("--json").json()["tasks"].take();
    site.edit_plan(|plan| plan["place"]["user"] = json!(54321));
    let own = site.lines("queue.home").into_iter();
    let theirs = Vec::from_iter(own.map(|it| format!("54321|{}", it.split_once('|').unwrap().1)));
    site.set("queue.home", &theirs.join("\n"));
    assert_eq!(site.status()["queued"], tasks);
    site.build("").says(&["run 1 is still in the queue"]).ok();
    run(&mut site.command("task big 1 --submit 9")).fails(2, &["another user's"]);

    site.set("state", "PENDING|7|long|PartitionTimeLimit");
    site.build("").fails(1, &["never start"]);
    assert_eq!(site.lines("queue.home"), theirs);
    site.set("state", "PENDING|7|long|Priority");
    site.lose("home", "|1|1/1");
    site.build("").says(&["submitted run 2"]).ok();
    assert_eq!(site.calls(" scancel ").len(), 1);
}

#[test]
fn the_time_is_that_of_the_most_generous_partition() {
    let asked = |flags: &str, hook: &str| {
        let site = Site::new();
        site.set("sbatch.hook", hook);
        site.build(flags).ok();
        assert!(site.calls(" sbatch ").pop().unwrap().contains(" --time=9 "));
    };
    asked("", "more='\nsbatch:   Preempts: 13,14'");
    asked("--sbatch=-pshort,long", "partition=short");
    // A rule of the site has chosen another partition.
    asked("--sbatch=-pshort", "partition=long");
}

#[test]
fn drained_nodes_are_waited_for_if_they_would_do() {
    let site = Site::new();
    let refusal = "allocation failure: Requested node configuration is not available";
    site.set(
        "sbatch.hook",
        &format!("[ \"$mode\" = --test-only ] && echo {refusal} >&2 && exit 1"),
    );
    site.build("").fails(1, &[refusal, "nothing was submitted"]);
    site.set("sinfo.hook", "nodes=drain memory=100");
    site.build("").fails(1, &[refusal, "nothing was submitted"]);
    site.set("sinfo.hook", "nodes=drain");
    site.build("").says(&["submitted run 1"]).ok();
}

#[test]
fn what_is_said_to_be_submitted_is_so() {
    for flag in ["--quiet", "-Q"] {
        let site = Site::new();
        let submitted = site.build(&format!("--sbatch={flag} --json")).json();
        assert_eq!(site.lines("queue.home").len(), submitted["tasks"]);
    }
    // The job is queued, but its number does not arrive.
    for hook in ["quiet=1", "failure='Socket timed out'"] {
        let site = Site::new();
        site.set("sbatch.hook", hook);
        site.build("").fails(1, &["nothing is left submitted"]);
        assert!(site.lines("queue.home").is_empty() && !site.0.path("big/runs/1").exists());

        site.set("scancel.hook", "exit 1");
        let run = site.build("");
        run.fails(1, &["may be left in the queue", "scancel --name"]);
        assert!(!run.stderr.contains("nothing is left") && site.status()["queued"] != 0);
    }
}

#[test]
fn a_crowded_site_is_counted_without_listing_it() {
    let site = Site::new();
    site.set("sdiag.hook", "pending=9000");
    site.build("").fails(1, &["queue is full"]);
    site.set("sdiag.hook", "exit 1");
    site.build("").ok();
    site.info();
    let lists = site.calls(" squeue ");
    assert!(!lists.is_empty() && lists.iter().all(|call| call.contains(" --user=")));
}

#[test]
fn the_next_steps_are_submitted_alike_without_an_environment() {
    let site = Site::new();
    // There is room for the first step and the job that submits the next ones.
    site.set("sdiag.hook", "pending=8997");
    site.set(
        "sbatch.hook",
        r#"echo "$SBATCH_ACCOUNT,$SBATCH_ERROR" > "$site/variables""#,
    );
    let variables = [("SBATCH_ACCOUNT", "it's ours"), ("SBATCH_ERROR", "x")];
    run(site.building("").envs(variables)).ok();
    site.set("variables", "");
    site.set("sdiag.hook", "");
    let mut job = Command::new("/bin/sh");
    job.arg("-c")
        .arg(site.lines("script").join("\n"))
        .env_clear();
    // A PATH with the tools that the stand-in needs, and without Slurm.
    fs::create_dir(site.0.path("tools")).unwrap();
    for tool in ["cat", "grep", "id", "seq", "touch", "tr"] {
        let places = ["/usr/bin", "/bin"].map(|it| std::path::Path::new(it).join(tool));
        let real = places.iter().find(|it| it.exists()).unwrap();
        symlink(real, site.0.path("tools").join(tool)).unwrap();
    }
    run(job
        .env("PATH", site.0.path("tools"))
        .current_dir(site.0.path("big/runs/1")))
    .ok();
    assert_eq!(site.lines("variables"), ["it's ours,"]);
    let status = site.status();
    assert_eq!(status["queued"], status["tasks"]);
}

#[test]
fn no_job_is_given_a_link_for_its_log() {
    let site = Site::new();
    site.build("").ok();
    let dir = &site.0;
    dir.write("precious", "x");
    let logs = ["0-0", "1-0", "next"].map(|name| dir.path(&format!("big/runs/1/{name}.log")));
    symlink(dir.path("absent"), &logs[0]).unwrap();
    fs::hard_link(dir.path("precious"), &logs[1]).unwrap();
    symlink(dir.path("precious"), &logs[2]).unwrap();
    site.lose("home", "|");
    run(&mut site.command("task big 1 --submit 5")).ok();
    assert!(logs.iter().all(|log| log.symlink_metadata().is_err()));
    assert_eq!(dir.read("precious"), b"x");

    fs::rename(dir.path("big/runs/1"), dir.path("elsewhere")).unwrap();
    symlink(dir.path("elsewhere"), dir.path("big/runs/1")).unwrap();
    site.lose("home", "|");
    let submitted = site.calls("--output=").len();
    run(&mut site.command("task big 1 --submit 5")).fails(2, &["runs/1 is a symbolic link"]);
    assert!(
        site.calls("--output=")[submitted..]
            .iter()
            .all(|it| it.contains("--test-only"))
    );
}

#[test]
fn no_unfinished_file_is_removed_through_a_link() {
    let site = Site::new();
    site.build("").ok();
    site.lose("home", "|");
    let [inside, outside] = ["big/nodes/a", "out"].map(|folder| {
        fs::create_dir_all(site.0.path(folder)).unwrap();
        site.0.write(&format!("{folder}/.fixmat-a.partial"), "");
        site.0.path(folder).join(".fixmat-a.partial")
    });
    symlink(site.0.path("out"), site.0.path("big/nodes/b")).unwrap();
    site.build("").ok();
    assert!(!inside.exists() && outside.exists());
}

/// The command under the interpreter's name stands in for the Python package.
#[test]
fn a_job_calls_python_by_the_path_of_its_environment() {
    let dir = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let [system, environment, other] = ["system", "environment", "other"].map(|name| {
        fs::create_dir(dir.path().join(name)).unwrap();
        dir.path().join(name).join("python")
    });
    fs::hard_link(env!("CARGO_BIN_EXE_fixmat"), &system).unwrap();
    symlink(&system, &environment).unwrap();
    fs::write(&other, "").unwrap();
    for (path, expected) in [
        ("other:environment:system", &environment),
        ("other", &system),
    ] {
        let mut python = Command::new(&environment);
        std::os::unix::process::CommandExt::arg0(&mut python, "python");
        python.args("ehrhart 4 --table b --tasks 1".split(' '));
        let printed = run(python.current_dir(&dir).env("PATH", path));
        let ending = expected.strip_prefix(dir.path().parent().unwrap()).unwrap();
        let call = printed
            .ok()
            .split(" -m fixmat task ")
            .next()
            .unwrap()
            .trim_matches('\'');
        assert!(
            call.starts_with('/') && call.ends_with(ending.to_str().unwrap()),
            "{call}"
        );
    }
}
