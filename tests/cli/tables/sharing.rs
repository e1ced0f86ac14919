//! Problems that share the nodes of one table.

use super::{CLUBS, CLUBS_COUNT, GALTON, GALTON_COUNT, build, nodes, problems, samples};
use crate::support::{FINCHES, FINCHES_COUNT, Folder};

#[test]
fn a_finished_build_run_again_leaves_every_byte() {
    let dir = Folder::new();
    let line = format!("{FINCHES} --table t");
    assert!(build(&dir, &line).1 > 0);
    let bytes = dir.read("t");
    for line in [&line, "--table t"] {
        assert_eq!(build(&dir, line), (FINCHES_COUNT.to_owned(), 0));
        assert!(dir.read("t") == bytes);
    }
}

#[test]
fn one_unit_moved_between_columns_writes_under_a_tenth() {
    let dir = Folder::new();
    let (count, first) = build(&dir, &format!("{CLUBS} --table t"));
    assert_eq!(count, CLUBS_COUNT);
    // Toward more even margins, and toward less even ones.
    for (from, to) in [("4,7,5,5,6", "5,7,5,5,5"), ("--cols 3,3,2", "--cols 2,4,2")] {
        let moved = CLUBS.replace(from, to);
        dir.write("copy", dir.read("t"));
        let (count, written) = build(&dir, &format!("{moved} --table copy"));
        assert_ne!(count, CLUBS_COUNT);
        assert_eq!(dir.run(&format!("count {moved}")).ok().trim(), count);
        assert!(written < first / 10, "{to}: {written} of {first}");
        assert_eq!(nodes(&dir, "copy"), first + written);
        dir.run("verify copy").ok();
    }
}

fn list(sums: &[u64]) -> String {
    Vec::from_iter(sums.iter().map(u64::to_string)).join(",")
}

#[test]
fn permuted_transposed_and_padded_margins_need_no_new_node() {
    for kind in ["binary", "integer"] {
        let dir = Folder::new();
        // Dense, so that the binary one is cheapest complemented.
        let stored = format!("--rows 6,6,5,4,3 --cols 4,4,4,4,3,3,2 --kind {kind}");
        let (count, _) = build(&dir, &format!("{stored} --table t"));
        let bytes = dir.read("t");
        let variants: [(&[u64], &[u64]); 4] = [
            (&[3, 6, 4, 6, 5], &[2, 4, 3, 4, 4, 3, 4]),
            (&[4, 4, 4, 4, 3, 3, 2], &[6, 6, 5, 4, 3]),
            (&[0, 6, 6, 0, 5, 4, 3], &[4, 4, 4, 4, 3, 3, 2]),
            (&[2, 0, 4, 3, 4, 4, 3, 4], &[3, 6, 4, 0, 6, 5]),
        ];
        for (rows, cols) in variants {
            let problem = format!("--rows {} --cols {} --kind {kind}", list(rows), list(cols));
            let drawn = samples(&dir, &format!("{problem} --table t"));
            assert_eq!(drawn.lines().count(), 5);
            for line in drawn.lines() {
                let matrix: Vec<Vec<u64>> = serde_json::from_str(line).unwrap();
                let column = |j: usize| matrix.iter().map(|row| row[j]).sum::<u64>();
                assert_eq!(Vec::from_iter((0..cols.len()).map(column)), cols);
                let sums = matrix.iter().map(|row| row.iter().sum::<u64>());
                assert_eq!(Vec::from_iter(sums), rows);
            }
            assert!(dir.read("t") == bytes);

            dir.write("copy", &bytes);
            let in_copy = format!("{problem} --table copy");
            assert_eq!(build(&dir, &in_copy), (count.clone(), 0));
            assert_eq!(samples(&dir, &in_copy), drawn);
        }
    }
}

#[test]
fn the_kinds_share_a_file_but_not_their_counts() {
    let dir = Folder::new();
    let margins = "--rows 3,2,1 --cols 3,2,1 --table t";
    build(&dir, &format!("{margins} --name binary"));
    let run = dir.run(&format!("count {margins} --kind integer"));
    run.fails(1, &["build-table"]);
    build(&dir, &format!("{margins} --name integer --kind integer"));
    build(&dir, &format!("{GALTON} --table t --name galton"));
    let galton = format!("galton={GALTON_COUNT}");
    assert_eq!(problems(&dir, "t"), ["binary=1", "integer=12", &galton]);
    dir.run("verify t").ok();
}
