use super::*;
use crate::{Kind, Problem, parse_sums};

#[test]
fn lists() {
    for list in [
        "2,2,0,10",
        " 2, 2 , 0,10, ",
        "2 2\t0\n10",
        "2^2,0,7^0,1e+01",
        "2,0;2,0;0,0;10,0",
        "[2. 2. 0. 10.]",
        "c(2, 2, 0, 10)",
    ] {
        assert_eq!(parse_sums(list).unwrap(), [2, 2, 0, 10], "{list:?}");
    }
    assert_eq!(parse_sums("1^1000000").unwrap().len(), 1_000_000);
}

#[test]
fn bad_lists() {
    for (list, words) in [
        ("", "empty"),
        (",", "empty"),
        ("1,,2", "item 2: a sum is blank"),
        ("1,-2", "negative"),
        ("1,x", "not a number"),
        ("1.5", "whole"),
        ("1,000", "grouping"),
        ("1.000", "two readings"),
        ("2,0 1,0", "decimal"),
        ("4294967296", "4294967295"),
        ("2^", "repeats"),
        ("2^-1", "repeats"),
        ("^2", "not a number"),
    ] {
        let error = parse_sums(list).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Input, "{list:?}");
        mentions(&error.to_string(), &[words]);
    }
    for list in [
        "1^1000000000000",
        "1^1e99",
        "1^600000,2^600000",
        "1^1000000,1",
    ] {
        let error = parse_sums(list).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::OutOfReach);
        mentions(&error.to_string(), &["limit of 1000000"]);
    }
}

#[test]
fn margins_files() {
    let expected = Problem::new(Kind::Integer, vec![2, 1], vec![1, 1, 1]).unwrap();
    for file in [
        "2 3 1\n2 1\n1 1 1\n",
        "2 3 1 2 1 1^3",
        "\u{feff}Margins of 2019\r\n\r\n2,3,1\r\n2,1,\r\n1,1,1 # islands\r\n",
        "\"2\";\"3\";\"1\"\r2,0;1,0;\r1.0;1e0;1\r",
        "2,0\t3,0\t1,0\n2,0\t1,0\n1,0\t1,0\t1,0\n",
    ] {
        let problem = Problem::margins_from_reader(file.as_bytes());
        assert_eq!(problem.unwrap(), expected, "{file:?}");
    }
    for (file, words) in [
        ("", "too few"),
        ("2 2 2\n1 1\n1 1\n", "line 1, column 3"),
        ("2 2 0\n1 1\n1\n", "3 sums follow"),
        ("2 2 0\n1 1\n1 1 0\n", "5 sums follow"),
        ("2 2 0\n1 1\n1 -1\n", "line 3, column 2"),
        ("2 2 0\n1 1\n1 2\n", "add up to 2 but the column sums to 3"),
        ("4294967295 4294967295 0\n1\n", "1 sums follow"),
    ] {
        let error = Problem::margins_from_reader(file.as_bytes()).unwrap_err();
        mentions(&error.to_string(), &[words]);
    }
}
