//! Folder tables, built by running their tasks here as another scheduler would.

#[cfg(unix)]
mod links;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{BIRDS, Folder, Run};

/// Large enough to be split. Its count is in OEIS A058527.
pub const HALF20: &str = "--rows 10^20 --cols 10^20";
pub const HALF20_COUNT: &str = "27856726619148825494784078580561902698029561072477313921903857594739813713335069572835719440\n";

/// Prepares a run, and gives the commands of each step.
fn prepare(dir: &Folder, line: &str) -> Vec<Vec<String>> {
    let json = dir.run(&format!("{line} --json")).json();
    let steps = json["steps"].as_array().unwrap().iter();
    steps
        .map(|step| serde_json::from_value(step["commands"].clone()).unwrap())
        .collect()
}

#[cfg(unix)]
fn start(command: &str) -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-c", command]).current_dir("/");
    shell
}

/// Windows has no such shell. The words are plain or in single quotes, and `>>` leads to the log.
#[cfg(windows)]
fn start(command: &str) -> Command {
    let (call, log) = command
        .strip_suffix(" 2>&1")
        .unwrap()
        .rsplit_once(" >>")
        .unwrap();
    let log = fs::File::options()
        .append(true)
        .create(true)
        .open(log.trim_matches('\''))
        .unwrap();
    let mut words = call
        .split('\'')
        .enumerate()
        .flat_map(|(k, part)| match k % 2 {
            0 => part.split_whitespace().collect(),
            _ => vec![part],
        });
    let mut task = Command::new(words.next().unwrap());
    task.args(words)
        .stdout(log.try_clone().unwrap())
        .stderr(log);
    task
}

fn shell(command: &str) -> Run {
    start(command).output().unwrap().into()
}

fn run_all(steps: &[Vec<String>]) {
    for command in steps.iter().flatten() {
        assert_eq!(shell(command).status, Some(0), "{command}");
    }
}

/// The files with this ending under `folder`, largest last.
pub fn files(folder: &Path, ending: &str) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for path in fs::read_dir(folder)
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().path())
    {
        found.extend(files(&path, ending));
        found.extend(
            path.extension()
                .is_some_and(|it| it == ending)
                .then_some(path),
        );
    }
    found.sort_by_key(|path| path.metadata().unwrap().len());
    found
}

fn flip(file: &Path, step: usize) {
    let mut bytes = fs::read(file).unwrap();
    let middle = bytes.len() / 2;
    bytes[middle..]
        .iter_mut()
        .step_by(step)
        .for_each(|byte| *byte ^= 1);
    fs::write(file, bytes).unwrap();
}

fn samples(dir: &Folder, source: &str) -> String {
    dir.run(&format!("sample {source} -n 30 --seed 1"))
        .ok()
        .to_owned()
}

#[test]
fn a_folder_serves_as_the_file_does() {
    let dir = Folder::new();
    let steps = prepare(
        &dir,
        &format!("build-table {HALF20} --table big --tasks 4 --memory 4M"),
    );
    assert!(steps.iter().any(|step| step.len() > 1) && steps.iter().all(|step| step.len() <= 4));
    dir.run("count --table big").fails(1, &["unfinished"]);
    run_all(&steps);
    assert!(files(&dir.path("big"), "counts").is_empty());
    let built = dir
        .run(&format!("build-table {HALF20} --table one --json"))
        .json();
    assert_eq!(dir.run("count --table big").ok(), HALF20_COUNT);
    assert_eq!(
        dir.run("verify big --json").json()["nodes_checked"],
        built["nodes_written"]
    );
    for (line, file) in [
        ("export --table big -o", "exported"),
        ("merge big --into", "merged"),
    ] {
        let written = dir.run(&format!("{line} {file} --json")).json();
        assert_eq!(written["nodes_written"], built["nodes_written"]);
    }
    let expected = samples(&dir, "--table one");
    for table in ["big", "big --memory 1M", "exported", "merged"] {
        assert_eq!(samples(&dir, &format!("--table {table}")), expected);
    }
    dir.write("matrix", expected.split("\n\n").next().unwrap());
    for line in ["test matrix --statistic c-score", "pairs matrix"] {
        let [folder, file] =
            ["big", "one"].map(|table| dir.run(&format!("{line} -n 50 --seed 1 --table {table}")));
        assert_eq!(folder.ok(), file.ok());
    }
    let info = dir.run("info big --json").json();
    assert_eq!(
        (&info["nodes"], &info["runs"][0]["done"]),
        (&built["nodes_written"], &steps.concat().len().into())
    );

    assert!(prepare(&dir, "build-table --table big --tasks 9").is_empty());
    assert_eq!(
        dir.run("build-table --table big --json").json()["nodes_written"],
        0
    );
    dir.run("merge one --into big")
        .fails(2, &["a folder", "--into a file"]);
    fs::copy(
        files(&dir.path("big"), "piece").pop().unwrap(),
        dir.path("piece"),
    )
    .unwrap();
    dir.run("info piece").fails(1, &["only a piece"]);
}

#[test]
fn lost_doubled_and_damaged_work_is_made_good() {
    let (dir, build) = (Folder::new(), format!("build-table {HALF20} --table big"));
    let first = prepare(&dir, &format!("{build} --tasks 4"));
    let wide = first.iter().position(|step| step.len() > 1).unwrap() + 1;
    run_all(&first[..wide]);
    // A task is lost, so the next step fails.
    run_all(&[first[wide][1..].to_vec()]);
    assert_eq!(shell(&first[wide + 1][0]).status, Some(1));
    let failed = &dir.run("info big --json").json()["runs"][0]["failed"][0];
    let log = fs::read_to_string(dir.path(failed["log"].as_str().unwrap())).unwrap();
    assert!(
        failed["step"] == wide + 1 && log.contains("lacks part of layer"),
        "{log}"
    );

    // A full disk, and then two runs with other cuts, whose tasks overlap and run twice.
    let pieces = files(&dir.path("big"), "piece");
    #[cfg(unix)]
    assert_eq!(
        shell(&format!("ulimit -f 100; {}", first[wide][0])).status,
        Some(1)
    );
    assert_eq!(files(&dir.path("big"), "piece"), pieces);
    let second = prepare(&dir, &format!("{build} --tasks 3"));
    assert!(second.len() <= first.len() - wide);
    files(&dir.path("big"), "counts")
        .iter()
        .for_each(|file| flip(file, 1000));
    for step in [&second[0], &second[1][..1], &first[wide + 1], &second[1]] {
        for task in step {
            for mut twin in [(); 2].map(|()| start(task).spawn().unwrap()) {
                assert!(twin.wait().unwrap().success(), "{task}");
            }
        }
    }
    run_all(&second);
    assert_eq!(dir.run("count --table big").ok(), HALF20_COUNT);
    let expected = samples(&dir, &format!("{HALF20} --method counts"));
    assert_eq!(samples(&dir, "--table big"), expected);

    // One piece is gone, one is cut short, and one has the name of another.
    let mut pieces = files(&dir.path("big"), "piece");
    let [gone, short, other] = [(); 3].map(|()| pieces.pop().unwrap());
    fs::remove_file(&gone).unwrap();
    fs::write(&short, &fs::read(&short).unwrap()[..9000]).unwrap();
    fs::copy(pieces.pop().unwrap(), &other).unwrap();
    dir.run("sample --table big").fails(1, &["unfinished"]);
    dir.run("verify big").fails(1, &["damaged"]);
    assert_eq!(
        dir.run("info big --json").json()["damaged_pieces"]
            .as_array()
            .unwrap()
            .len(),
        2
    );
    run_all(&prepare(&dir, &format!("{build} --tasks 2")));
    assert_eq!(samples(&dir, "--table big"), expected);

    // Damage that shows only when the nodes are read.
    let largest = files(&dir.path("big/nodes"), "piece").pop().unwrap();
    flip(&largest, 1 << 30);
    dir.run("verify big").fails(
        1,
        &["damaged", largest.file_name().unwrap().to_str().unwrap()],
    );
    let repaired = dir.run(&format!("{build} --repair --json")).json();
    assert_eq!(repaired["repair"]["nodes_lost"], repaired["nodes_written"]);
    dir.run("verify big").ok();
}

#[test]
fn integer_sweeps_strata_and_neighbours_share_a_folder() {
    let dir = Folder::new();
    dir.write("birds.csv", BIRDS);
    dir.write("groups", "a\na\nb\nb\nb\n");
    let by_columns = "--rows 30,20,12 --cols 25,20,17 --kind integer --plan direct-by-columns";
    let note = dir.run(&format!(
        "build-table {by_columns} --table big --name columns --tasks 4"
    ));
    assert_eq!(
        note.says(&["by columns cannot be split", "1 task in 1 step,"])
            .ok()
            .lines()
            .count(),
        1
    );
    let problems = [
        ("columns", by_columns),
        (
            "levels",
            "--rows 14^8 --cols 14^8 --kind integer --plan direct",
        ),
        // The plan is by columns, but the tasks sweep by levels.
        ("either", "--rows 31,20,12 --cols 26,20,17 --kind integer"),
        ("birds", "birds.csv"),
        ("strata", "birds.csv --col-strata groups"),
        ("twos", "--rows 2^6 --cols 2^6"),
        ("near", "--rows 2^6 --cols 3,2^4,1"),
    ];
    for (name, problem) in problems {
        run_all(&prepare(
            &dir,
            &format!("build-table {problem} --table big --name {name} --tasks 4"),
        ));
        dir.run(&format!("build-table {problem} --table one --name {name}"))
            .ok();
        let [folder, file] =
            ["big", "one"].map(|table| samples(&dir, &format!("{problem} --table {table}")));
        assert_eq!(folder, file, "{name}");
    }
    // Nodes that two problems have are written once.
    let merged = dir.run("merge big --into merged --json").json();
    assert_eq!(
        merged["nodes_written"],
        dir.run("info one --json").json()["nodes"]
    );
    dir.run("verify big").ok();
    assert_eq!(
        dir.run("build-table --rows 2,0 --cols 2,0 --table big --name none")
            .ok(),
        "0\n"
    );
    dir.run("build-table --rows 2^6 --cols 2^6 --table big --name twos --plan complement")
        .fails(2, &["another --name"]);
}

#[test]
fn a_run_of_ehrhart_that_split_a_value_into_layers_still_finishes() {
    let dir = Folder::new();
    prepare(&dir, "ehrhart 4 --table b --tasks 1");
    // As release d470ea7 wrote it.
    let plan = r#"{"goal":"ehrhart 4","by_slurm":false,"threads":1,
        "subjects":[{"integer":true,"by_columns":false,"rows":[4,4,4,4],"cols":[4,4,4,4],"kept":false}],
        "steps":[{"memory":268435456,"tasks":[{"seconds":0.04,"works":[{"value":{"n":4,"r":3}},
        {"value":{"n":4,"r":2}},{"value":{"n":4,"r":1}},{"share":{"subject":0,"layer":0,"ranks":{"start":0,"end":1}}},
        {"keep_count":{"subject":0}},{"tidy":{"subject":0,"layer":0,"part":[0,1]}}]}]}]}"#;
    dir.write("b/runs/1/plan.json", plan);
    dir.run("task b 1 0 0").ok();
    assert!(prepare(&dir, "ehrhart 4 --table b --tasks 1").is_empty());
    assert_eq!(
        dir.run("ehrhart 4 --table b").ok(),
        dir.run("ehrhart 4").ok()
    );
}

#[test]
fn ehrhart_spreads_its_values_and_needs_no_layers() {
    let dir = Folder::new();
    let steps = prepare(&dir, "ehrhart 10 --table b --tasks 40");
    assert!(steps.len() == 1 && steps[0].len() > 10, "{steps:?}");
    let pieces = prepare(&dir, "ehrhart 14 --table b --tasks 500");
    assert_eq!(pieces[0].len(), 500);
    run_all(&prepare(&dir, "ehrhart 8 --table b --tasks 30"));
    assert!(prepare(&dir, "ehrhart 8 --table b --tasks 2").is_empty());
    assert!(!dir.path("b/scratch").exists());
    let volume = &dir.run("ehrhart 8 --table b --json").json()["normalized_volume"];
    assert_eq!(volume, "12816077964079346687829905128694016");
}

#[test]
fn what_cannot_be_submitted_changes_nothing() {
    let (dir, build) = (Folder::new(), format!("build-table {HALF20}"));
    let without_slurm = |line: &str| Run::from(dir.command(line).env("PATH", "").output().unwrap());
    without_slurm(&format!("{build} --table big --slurm 4"))
        .fails(1, &["no sbatch", "nothing was submitted"]);
    without_slurm(&format!("{build} --table big --slurm 4 --sbatch short"))
        .fails(2, &["--sbatch=--partition=short"]);
    without_slurm("ehrhart 5 --slurm 4").fails(2, &["--table"]);
    without_slurm(&format!("{build} --table big --wait")).fails(2, &["--slurm"]);

    // A hundred layers of 64 tasks do not go into the queue at once.
    let graded = "5^20,4^20,3^20,2^20,1^20";
    let shown = without_slurm(&format!(
        "build-table --rows {graded},6^9 --cols {graded},6^9 --table big --slurm 64 --dry-run --force"
    ));
    let sizes = shown.ok().split("--array=0").skip(1).map(|rest| {
        let last = rest.split(' ').next().unwrap().trim_start_matches('-');
        1 + last.parse().unwrap_or(0)
    });
    assert!((900..1000).contains(&sizes.sum::<usize>()) && shown.ok().contains(" --submit 1000"));
    assert!(dir.files().is_empty());

    dir.write("file", "x");
    dir.run(&format!("{build} --table file --tasks 2"))
        .fails(2, &["is a file", "new name"]);
    dir.run(&format!("{build} --table . --tasks 2"))
        .fails(2, &["other files"]);
    prepare(
        &dir,
        "build-table --rows 1,1 --cols 1,1 --table small --tasks 2",
    );
    dir.run("task small 2 0 0").fails(2, &["no run 2"]);
    dir.run("task small 1 0 7").fails(2, &["no task 7"]);
    dir.write("small/runs/1/plan.json", "{");
    dir.run("task small 1 0 0").fails(1, &["damaged"]);
    dir.write("small/fixmat-folder", "2\n");
    dir.run("info small")
        .fails(1, &["folder format 2", "upgrade"]);
}
