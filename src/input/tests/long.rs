//! Lists of entries and of records, which can pass for matrices.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::Kind;

fn lines(file: &str) -> String {
    file.replace(" / ", "\n")
}

#[test]
fn large_numbers_that_come_again_are_names() {
    for (file, flag) in [
        ("511 627 / 511 734 / 627 734 / 734 511", "--edges"),
        ("511 627 2 / 511 734 1 / 627 734 9 / 734 511 1", "--edges"),
        ("p 7041 3 / q 7041 1 / p 1823 5 / r 1823 2", "--edges"),
        ("7041 p 3 / 7041 q 1 / 1823 p 5 / 1823 r 2", "--edges"),
        (
            ",a,b / 1,511,627 / 2,511,734 / 3,627,734 / 4,734,511",
            "--edge-columns a,b",
        ),
        (
            "id,a,b / 1,511,627 / 2,511,734 / 3,627,734 / 4,734,511",
            "--edge-columns a,b",
        ),
        ("row,col,value / 1,2,5 / 2,1,3", "--edges"),
        ("sample,row,column,weight / 0,1,2,5 / 0,2,1,3", "--edges"),
    ] {
        let pass = format!("pass {flag} if each line is one entry");
        refused(lines(file), &auto().presence(true), &[&pass]);
    }
    let file = lines("511 627 / 511 734 / 627 734 / 734 511");
    refused(&file, &auto(), &["--no-row-labels if the file is a matrix"]);
    assert_eq!(read(file, &auto().label_columns(0)).matrix().height(), 4);
}

#[test]
fn serial_numbers_may_be_names() {
    let ring = (0..60).map(|k| format!("{} {}\n", k * 7 % 30, k * 11 % 29));
    let ring = String::from_iter(ring);
    for file in [
        lines("1 2 / 1 3 / 2 3 / 2 4 / 3 4"),
        lines("0 0 5 / 0 1 2 / 1 0 7 / 1 2 1 / 2 1 4"),
        lines(
            "3 p 2 / 1 q 1 / 2 p 7 / 1 p 3 / 3 q 1 / 2 r 4 / 1 r 1 / 3 r 5 / 4 p 1 / 2 q 1 / 4 r 2 / 4 q 6",
        ),
        ring,
    ] {
        warns(&file, &auto().presence(true), &["pass --edges"]);
        let error = read(&file, &auto()).problem(Kind::Binary).unwrap_err();
        let error = error.to_string();
        assert!(error.find("--edges").unwrap() < error.find("--kind").unwrap());
    }
}

#[test]
fn narrow_tables_of_counts_are_seldom_taken_for_lists() {
    for file in [
        "100 250 / 100 400 / 250 400 / 400 100",
        ",p,q / a,511,627 / b,511,734 / c,627,734 / d,734,511",
        "511 511 / 627 627 / 734 734 / 402 402",
    ] {
        assert_eq!(read(lines(file), &auto()).warnings(), [""; 0]);
    }
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    let mut doubted = 0;
    for top in [1, 3, 8, 30, 200].into_iter().cycle().take(2000) {
        let (height, width) = (rng.random_range(4..40), rng.random_range(2..5));
        let mut count = |_| (rng.random_range(0..=top) * rng.random_range(1..4)).to_string();
        let row = |_| Vec::from_iter((0..width).map(&mut count)).join(" ") + "\n";
        let file = String::from_iter((0..height).map(row));
        match Dataset::from_reader(file.as_bytes(), &auto()) {
            Ok(data) => doubted += usize::from(data.warnings().concat().contains("--edge")),
            Err(error) => assert!(!error.to_string().contains("--edge"), "{file}"),
        }
    }
    assert!(doubted < 20, "{doubted} tables of counts were doubted");
}

#[test]
fn records_of_points() {
    for file in [
        "id,species,x,y / 1,fox,10.5,3.25 / 2,fox,11.5,4.75 / 3,owl,10.5,3.25",
        "Art,Breite,Länge / fox,50.5,8.25 / fox,51.5,8.75 / owl,50.1,9.25",
        "species,x,y / fox,5123,4203 / fox,5187,4410 / owl,5011,4377",
        "name,lat,lon,seen / fox,50.5,8.25,0 / elk,51.5,8.75,2 / owl,50.1,9.25,1",
    ] {
        warns(lines(file), &auto().presence(true), &["like coordinates"]);
    }
    let west = lines("fox,50.5,-8.25 / elk,51.5,-8.75 / owl,50.1,-9.25");
    refused(west, &auto(), &["columns 2 and 3 look like coordinates"]);
    let grid = lines("species,x,y / fox,512300,4203 / fox,518700,4410 / owl,501100,4377");
    refused(grid, &auto(), &["like coordinates", "otherwise see line 2"]);
    let sites = lines("site,species,x / A,p,1.5 / A,q,1.5 / B,p,7.25");
    refused(sites, &auto(), &["--edge-columns site,species "]);
    let cover = lines(",p,q / a,0.5,0 / b,0,2.5 / c,1.5,3.5");
    assert_eq!(read(cover, &auto().presence(true)).warnings(), [""; 0]);
}

#[test]
fn names_of_several_words_are_not_cut() {
    for separator in [",", ";", "\t"] {
        for file in [
            "Red fox,Plot 1 / Sea otter,Plot 2 / Red fox,Plot 2",
            "Plot 1,Red fox / Plot 2,Sea otter / Plot 1,Sea otter",
            "Trap 1 north,Day 1 / Trap 2 north,Day 2 / Trap 1 north,Day 2",
        ] {
            let file = lines(file).replace(',', separator);
            refused(&file, &auto(), &["no column holds numbers", "pass --edges"]);
            reads_as(&file, &auto().edges(true), "1 1 / 0 1");
        }
    }
    gives("k,p 1 0\nk,q 2 3\n", &auto(), "k,p|k,q / : 1 0 / 2 3");
}
