//! Files with a fault or with two readings, and the options that settle them.

use super::*;

#[test]
fn years_or_site_numbers_in_the_first_row() {
    for (first, rest) in [
        ("2001,2002,2003", "5,0,9\n1,4,0"),
        ("1,2,3", "1,0,0\n0,1,1"),
        ("1,2,3,4", "5,0,9,2\n1,4,0,0"),
        ("305,101,207", "5,0,9\n1,4,0"),
        ("01,02,07", "5,0,9\n1,4,0"),
        ("0,1,2", "1,0,0\n0,1,1"),
        ("101,102,103", "15,0,30\n2,7,1"),
        ("birds,1,2,3", "a,5,0,7\nb,0,2,1"),
        ("site,7,3", "a,5,0\nb,1,4"),
        ("birds,1999,2004", "a,5,0\nb,1,4"),
    ] {
        let file = format!("{first}\n{rest}\n");
        refused(&file, &auto(), &["line 1", "--header", "--no-header"]);
        assert_eq!(read(&file, &auto().header_rows(1)).matrix().height(), 2);
        assert_eq!(read(&file, &auto().header_rows(0)).matrix().height(), 3);
    }
    let words = ["read as data", "--header"];
    warns("1,2,3\n5,0,9\n1,4,0\n", &auto(), &words);
}

#[test]
fn years_or_site_numbers_in_the_first_column() {
    for file in [
        "2001,5,0\n2001,1,4\n2003,0,2\n",
        "1,1,0\n2,0,1\n3,0,1\n",
        "x,y,z\n1,5,0\n2,1,7\n3,0,2\n4,4,4\n",
        "Plot_ID,y,z\n7,5,0\n3,1,4\n",
    ] {
        let words = ["column 1", "--row-labels", "--no-row-labels"];
        refused(file, &auto(), &words);
        assert_eq!(read(file, &auto().label_columns(1)).matrix().width(), 2);
        assert_eq!(read(file, &auto().label_columns(0)).matrix().width(), 3);
    }
    let frame = "\"\",\"year\",\"x\",\"y\"\n\"1\",2001,1,0\n\"2\",2002,1,1\n";
    let words = ["line 2, column 2", "--row-labels=2", "--row-labels=1"];
    refused(frame, &auto(), &words);
    let data = read(frame, &auto().label_columns(2));
    assert_eq!(labels(&data), "2001|2002 / x|y");
}

#[test]
fn totals() {
    let both = ",x,y,All\na,1,2,3\nb,4,0,4\nAll,5,2,7\n";
    for file in [
        both,
        "1,2\n4,0\n5,2\n",
        "a,1,2\nb,4,0\n,5,2\n",
        "1,2,3\n4,0,4\n",
        "1,2,3\n4,0,4\n5,2,\n",
        "sp,Total,x,y\na,3,1,2\nb,4,4,0\n",
        "a,1,2\nb,4,0\nGrand total,9,9\n",
    ] {
        refused(file, &auto(), &["line", "--drop-totals", "--keep-totals"]);
        reads_as(file, &auto().drop_totals(true), "1 2 / 4 0");
    }
    assert_eq!(labels(&read(both, &auto().drop_totals(true))), "a|b / x|y");
    reads_as(both, &auto().drop_totals(false), "1 2 3 / 4 0 4 / 5 2 7");
    let file = "1,0,1\n1,1,1\n2,1,2\n";
    refused(file, &auto().presence(true), &["--drop-totals"]);
    let file = "33.3,66.6,100\n50,50,100\n";
    refused(file, &auto().presence(true), &["--drop-totals"]);
    let words = ["line 3", "--drop-totals"];
    refused("a,1,0\nb,0,1\n,1,1\n", &auto(), &words);
    warns("1,0\n0,1\n1,1\n", &auto(), &["line 3", "--drop-totals"]);
    refused("1,2\n4,0\n", &auto().drop_totals(true), &["found none"]);
}

#[test]
fn blanks_and_missing_values() {
    let blanks = ",x,y,z\na,,2,\nb,1,,5\nc,,,\n";
    let words = ["line 2, column 2", "blank", "--blank-as-zero"];
    refused(blanks, &auto(), &words);
    reads_as(blanks, &auto().blank_as_zero(true), "0 2 0 / 1 0 5 / 0 0 0");
    for corner in ["", "species"] {
        let mask = format!("Birds,,,,\n{corner},w,x,y,z\na,,,,\nb,,,,\nc,,1,,\n");
        let expected = "0 0 0 0 / 0 0 0 0 / 0 1 0 0";
        reads_as(mask, &auto().blank_as_zero(true), expected);
    }
    let words = ["line 1, column 2", "--na-as-zero"];
    refused("1,NA\n0,1\n", &auto().blank_as_zero(true), &words);
    let words = ["line 1, column 1", "--na-as-zero"];
    refused("NA,1\n0,1\n", &auto(), &words);
    reads_as("1,NA\n-,1\n", &auto().na_as_zero(true), "1 0 / 0 1");
}

#[test]
fn a_blank_first_cell_is_not_taken_for_a_corner() {
    let file = ",1,1\n1,0,1\n1,1,0\n";
    let words = ["line 1, column 1", "--header", "--blank-as-zero"];
    refused(file, &auto(), &words);
    reads_as(file, &auto().blank_as_zero(true), "0 1 1 / 1 0 1 / 1 1 0");
    let both = ",5,3\n2,,1\n7,1,\n";
    let blanks = auto().blank_as_zero(true);
    refused(both, &blanks, &["--no-header"]);
    let expected = "0 5 3 / 2 0 1 / 7 1 0";
    reads_as(both, &blanks.clone().header_rows(0), expected);
    reads_as(both, &blanks.header_rows(1).label_columns(1), "0 1 / 1 0");
}

#[test]
fn a_typing_error_makes_no_header_label_or_title() {
    for (file, place) in [
        ("1,O,1\n0,1,1\n1,1,0\n", "line 1, column 2"),
        ("l,0,1\n0,1,1\n1,1,0\n", "line 1"),
        ("a,0,x,1\nb,1,1,0\n", "line 1, column 3"),
        ("1,0,1\nl,1,1\n1,1,0\n", "line 2, column 1"),
        ("sp,x,y\na,yes,no\nb,1,0\nc,0,1\n", "line 2, column 2"),
        ("1;0;1\n0,1,1\n1,1,0\n", "line 1"),
        ("a;1;0\nb,1,1\nc,1,0\n", "line 1"),
        ("Parus major major 1 0\nTurdus 0 1\nSitta 1 1\n", "line 1"),
    ] {
        refused(file, &auto(), &[place]);
    }
}

#[test]
fn ragged_rows() {
    let words = ["line 2, column 3", "2 fields", "line 1 has 3"];
    refused("1 0 1\n1 1\n0 1 1\n", &auto(), &words);
    let words = ["line 2, column 3", "3 fields"];
    refused("1,0\n1,1,1\n0,1\n", &auto(), &words);
    refused("1 0\n0 1 1\n1 1 0\n", &auto(), &["line 1", "ragged"]);
    let words = ["line 2", "ragged"];
    refused("1,0,1\n1,1\n", &auto().blank_as_zero(true), &words);
    let file = "sp,x,y\na,1,0,2,0\nb,0,0,1,0\n";
    refused(file, &auto(), &["line 1", "decimal commas"]);
    let file = "x y\nSite 4 1 0\nSite 2 0 1\n";
    refused(file, &auto(), &["line 1", "ragged"]);
    refused("101\n011\n", &auto().presence(true), &["spaces"]);
    let title = "Bird survey\n1 0 1\n0 1 1\n";
    refused(title, &auto(), &["line 1", "--skip"]);
    reads_as(title, &auto().skip_lines(1), "1 0 1 / 0 1 1");
}

#[test]
fn entries_that_are_no_counts() {
    let words = ["line 2, column 3", "49.9", "--presence"];
    refused("sp,x,y\na,1,49.9\n", &auto(), &words);
    refused("1;0\n0,5;1\n", &auto(), &["line 2, column 1", "whole"]);
    refused("1,0\n\n0,-2\n", &auto(), &["line 3, column 2", "negative"]);
    let words = ["line 2, column 2", "4294967295"];
    refused("1,0\n0,4294967296\n", &auto(), &words);
}

#[test]
fn thousands_or_decimals() {
    let file = "1.000;25\n3;2.000\n";
    let words = ["line 1, column 1", "--decimal point", "--decimal comma"];
    refused(file, &auto(), &words);
    reads_as(file, &auto().decimal('.'), "1 25 / 3 2");
    reads_as(file, &auto().decimal(','), "1000 25 / 3 2000");
    let file = "\"1,234,567\",2\n\"2,000,000\",4\n";
    refused(file, &auto(), &["--decimal"]);
    reads_as("1,0\n2,0\n", &auto(), "1 0 / 2 0");
    reads_as("1,0\n2,0\n", &auto().separator(';'), "1 / 2");
}

#[test]
fn stray_quotes() {
    let unopened = "\"\",\"x\",\"y\"\nAbundance\",1,49\n\"b\",23,5\n";
    reads_as(unopened, &auto(), "1 49 / 23 5");
    warns(unopened, &auto(), &["line 2", "quote"]);
    let file = ",x,y\n\"a,1,0\n\"b\",0,1\n\"c\",1,1\n";
    refused(file, &auto(), &["line 2, column 1", "quote"]);
    let words = ["line 3, column 1", "quote"];
    refused(",x,y\na,1,0\n\"b,0,1\n", &auto(), &words);
}

#[test]
fn several_rows_or_columns_of_labels() {
    let file = "family,species,north,north\nf.,sp.,x,y\nf,a,1,0\nf,b,1,1\n";
    refused(file, &auto(), &["--header=2"]);
    warns(file, &auto().header_rows(2), &["columns 1", "row labels"]);
    let data = read(file, &auto().header_rows(2).label_columns(2));
    assert_eq!(labels(&data), "f a|f b / north x|north y");
    refused(file, &auto().header_rows(usize::MAX), &["no row"]);
    refused(file, &auto().label_columns(usize::MAX), &["no column"]);
}

#[test]
fn what_was_skipped_or_is_odd_is_said() {
    let words = ["line 1", "title", "Birds"];
    warns("Birds\n,x,y,z\na,1,0,1\n", &auto(), &words);
    warns("1 0\n0 1\n\n0 1\n1 0\n", &auto(), &["line 3", "one matrix"]);
    warns("1,,\n,1,\n", &auto().blank_as_zero(true), &["blank column"]);
    warns(",x,y\na,1,0\na,0,1\n", &auto(), &["several rows"]);
    assert!(read(",x,y\na,1,0\nb,0,1\n", &auto()).warnings().is_empty());
}
