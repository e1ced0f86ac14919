//! Rows and columns that are no data: dropped by the user, text, or unlike the rest.

use super::*;

const BIRDS: &str = "Birds\nsp,x,\"y, z\",y,z\na,1,2,3,0\n\nb,4,0,6,1\nc,0,8,2,2\n";

fn without(rows: &[&str], columns: &[&str]) -> ReadOptions {
    let options = auto().drop_rows(rows.to_vec());
    options.drop_columns(columns.to_vec())
}

#[test]
fn by_name_or_by_number_in_the_file() {
    let expected = "a|c / x|y: 1 3 / 0 2";
    gives(BIRDS, &without(&["b"], &["y, z", "5"]), expected);
    gives(BIRDS, &without(&["5"], &["y, z,z"]), "a|c / x|y: 1 3 / 0 2");
    gives(BIRDS, &without(&["a,c"], &["y,z"]), "b / x|y, z: 4 0");
    let expected = " / y, z|y|z: 8 2 2";
    gives(BIRDS, &without(&["a", "b"], &["sp", "x"]), expected);
    let file = "1 0 1\n0 1 1\n1 1 1\n";
    gives(file, &without(&["1"], &["1"]), " / : 1 1 / 1 1");
    let short = "x y z\na 1 0 4\nb 0 1 2\n";
    gives(short, &without(&[], &["y"]), "a|b / x|z: 1 4 / 0 2");
    gives(short, &without(&[], &["1,4"]), " / x|y: 1 0 / 0 1");
    let file = "x,e\u{301},z\n1,0,4\n";
    gives(file, &without(&[], &["\u{e9}"]), " / x|z: 1 4");
    // What is left of the header would not pass for one.
    let file = "k,x,y,7\na,1,0,4\nb,0,1,2\n";
    gives(file, &without(&[], &["x,y"]), "a|b / 7: 4 / 2");
}

#[test]
fn places_stay_those_of_the_file() {
    let file = ",w,x,y\na,9,1,0\nb,9,0,0\nc,9,1,-1\n";
    refused(file, &without(&["b"], &["w"]), &["line 4, column 4"]);
    let data = read(file, &without(&["b"], &["w", "y"]));
    assert!(data.warnings().is_empty());
}

#[test]
fn names_that_are_unknown_or_ambiguous() {
    let words = ["no column \"X\"", "\"x\"", "1 to 5"];
    refused(BIRDS, &without(&[], &["X"]), &words);
    refused(BIRDS, &without(&[], &["6"]), &["no column \"6\""]);
    refused(BIRDS, &without(&["2"], &[]), &["no row \"2\"", "3 to 6"]);
    refused(BIRDS, &without(&["a,b,c"], &[]), &["leave nothing"]);
    refused(BIRDS, &without(&[""], &[]), &["blank"]);
    let twins = ",x,x,y\na,1,0,1\nb,0,1,1\n";
    let words = ["columns 2 and 3", "--drop-columns 2"];
    refused(twins, &without(&[], &["x"]), &words);
    let numbered = ",1,2,2001\na,1,0,5\nb,0,3,1\n";
    refused(numbered, &without(&[], &["2"]), &["name:2", "number:2"]);
    for (column, expected) in [
        ("name:2", "a|b / 1|2001: 1 5 / 0 1"),
        ("number:2", "a|b / 2|2001: 0 5 / 3 1"),
        ("2001", "a|b / 1|2: 1 0 / 0 3"),
    ] {
        gives(numbered, &without(&[], &[column]), expected);
    }
}

#[test]
fn a_total_is_found_whether_or_not_it_takes_in_what_is_dropped() {
    for file in [
        ",w,x,y,All\na,2,1,2,5\nb,3,4,0,7\n",
        ",w,x,y,All\na,2,1,2,3\nb,3,4,0,4\n",
    ] {
        let options = without(&[], &["w"]);
        refused(file, &options, &["column 5", "--drop-totals"]);
        reads_as(file, &options.drop_totals(true), "1 2 / 4 0");
    }
}

#[test]
fn dropping_from_other_formats() {
    let edges = "from,to\na,x\nb,y\na,y\nc,z\n";
    let expected = "a|c / x|y: 1 1 / 0 0";
    gives(edges, &without(&["b"], &["z"]).edges(true), expected);
    gives(edges, &without(&["2,5"], &[]).edges(true), "b|a / y: 1 / 1");
    let words = ["--edge-columns"];
    refused(edges, &without(&[], &["2"]).edges(true), &words);
    let sets = "a\tabout a\tx\ty\nb\tna\ty\tz\nc\t\tx\n";
    let expected = "a|b / x|y: 1 1 / 0 1";
    gives(sets, &without(&["c"], &["2", "z"]).lists(true), expected);
    let market = "%%MatrixMarket matrix coordinate real symmetric\n3 3 3\n2 1 5\n3 2 4\n3 3 0.5\n";
    reads_as(market, &without(&["3"], &["1"]), "5 0 / 0 4");
}

#[test]
fn a_column_of_text_is_labels_or_is_left_out() {
    for (file, expected, note) in [
        (
            "x,y,name\n1,0,a\n2,3,b\n",
            "a|b / x|y",
            "column 3 (\"name\") was read as row labels",
        ),
        (
            "1,0,a\n2,3,b\n",
            "a|b / ",
            "column 3 was read as row labels",
        ),
        ("x,y,note\n1,0,ok\n2,3,ok\n", " / x|y", "left out"),
        (
            ",x,note,y\na,1,,0\nb,2,wet,3\n",
            "a|b / x|y",
            "column 3 (\"note\") was left out",
        ),
        (
            "Birds\nsp,x,y,note\na,1,0,seen by the river\nb,2,3,\n",
            "a|b / x|y",
            "title",
        ),
        (
            "sp,x,y\na,1,0\nb,2,3,late\n",
            "a|b / x|y",
            "column 4 was left out",
        ),
        (
            "\"x\" \"y\" \"note\"\n\"a\" 1 0 NA\n\"b\" 2 3 \"wet\"\n",
            "a|b / x|y",
            "\"note\"",
        ),
        (
            "f,g,h,x,y\na,,k,1,0\nb,,,2,3\n",
            "a k|b / x|y",
            "row labels",
        ),
        (
            "Parus major 1 0\nParus minor 2 3\n",
            "Parus major|Parus minor / ",
            "row labels",
        ),
    ] {
        gives(file, &auto(), &format!("{expected}: 1 0 / 2 3"));
        warns(file, &auto(), &[note]);
    }
    let expected = "a|b / x: 1 / 2";
    gives("f,g,x\na,p,1\nb,q,2\n", &auto().label_columns(1), expected);
    let ranks = "id,order,family,x,y\n1,A,p,1,0\n2,A,p,0,1\n3,A,q,1,1\n4,B,r,0,0\n";
    reads_as(ranks, &auto(), "1 0 / 0 1 / 1 1 / 0 0");
    // A column of text must not hide that the first numbers are years.
    for file in [
        "f,g,2001,2002\na,p,1,0\nb,q,2,3\n",
        "2001,2002,name\n1,0,a\n2,3,b\n",
    ] {
        refused(file, &auto(), &["line 1", "--header"]);
        reads_as(file, &auto().header_rows(1), "1 0 / 2 3");
    }
    refused("1,0,1\n1,O,0\n", &auto(), &["line 2, column 2"]);
}

#[test]
fn each_row_of_a_header_may_be_short() {
    for file in [
        "x y\nn 5 6\na 1 0\n",
        "x y\n5 6\na 1 0\n",
        "n x y\n5 6\na 1 0\n",
    ] {
        gives(file, &auto().header_rows(2), "a / x 5|y 6: 1 0");
    }
}

#[test]
fn a_line_unlike_the_rest_is_named() {
    let beside = |data: [&str; 5], values: &str| -> String {
        let rows = data.iter().zip(values.split(' '));
        String::from_iter(rows.map(|(row, value)| format!("{row} {value}\n")))
    };
    let binary = ["1 0 1", "0 1 1", "1 1 0", "1 0 0", "0 1 1"];
    let counts = ["30 0 1", "0 2 55", "7 1 0", "2 0 0", "0 40 9"];
    for (data, values) in [
        (binary, "1 2 2 1 2"),
        (binary, "0 14 3 0 22"),
        (counts, "20 20 20 20 20"),
        (counts, "41 44 39 47 42"),
        (counts, "150 900 420 1300 270"),
        (counts, "0.5 0 2.5 7.1 3"),
    ] {
        let words = ["column 4 is unlike", "--drop-columns 4 "];
        warns(beside(data, values), &auto().presence(true), &words);
    }
    for (data, values) in [
        (binary, "0 2 1 0 1"),
        (counts, "12 85 3 140 31"),
        (counts, "1 1 1 1 1"),
    ] {
        assert_eq!(read(beside(data, values), &auto()).warnings(), [""; 0]);
    }
    for file in [
        "68 119 26 7\n20 84 17 94\n15 54 14 10\n5 29 14 16\n",
        ",Long Island,Depth 1,Year 2\na,3,0,1\nb,0,2,5\nc,7,1,0\n",
        ",lat,lon,alt,age\na,1,0,1,0\nb,0,1,1,1\nc,1,1,0,0\n",
    ] {
        assert_eq!(read(file, &auto()).warnings(), [""; 0]);
    }
    let soil = ",p,q,r,K,pH\na,0.5,0,9.5,7,3\nb,0,2.5,0,4,4\nc,8.5,0,1,2,4\n";
    let words = ["--drop-columns pH", "neighbours"];
    warns(soil, &auto().presence(true), &words);
}

#[test]
fn ranges_of_numbers() {
    gives(BIRDS, &without(&["3-5"], &["2-3"]), "c / y|z: 2 2");
    gives(BIRDS, &without(&["4-5"], &["x,4-5"]), "a|c / y, z: 2 / 8");
    for range in ["2-6", "0-2", "4-3", "2-", "2-99999999999999999999"] {
        refused(BIRDS, &without(&[], &[range]), &[range, "1 to 5"]);
    }
    let ages = ",0-1,2-3,4-9\na,1,0,5\nb,0,3,1\n";
    gives(ages, &without(&[], &["2-3"]), "a|b / 0-1|4-9: 1 5 / 0 1");
    gives(ages, &without(&[], &["number:2-3"]), "a|b / 4-9: 5 / 1");
    let numbered = ",1,2,3\na,1,0,5\nb,0,3,1\n";
    refused(numbered, &without(&[], &["2-3"]), &["number:2-3", "name:2"]);
    gives(numbered, &without(&[], &["number:2-3"]), "a|b / 3: 5 / 1");
    let edges = without(&["1-2"], &[]).edges(true).header_rows(0);
    gives("a,x\nb,y\nc,y\n", &edges, "c / y: 1");
    let market = "%%MatrixMarket matrix array real general\n1 3\n4\n5\n6\n";
    reads_as(market, &without(&[], &["1-2"]), "6");
}

#[test]
fn a_footer_does_not_shift_the_names_of_a_short_header() {
    let file = "x y z\na 1 0 4\nb 0 1 2\nEnd\n";
    gives(file, &without(&["End"], &["y"]), "a|b / x|z: 1 4 / 0 2");
}

#[test]
fn the_sampling_effort_is_named() {
    let table = |label: &str, effort: [u32; 5]| {
        let rest = ["120,0,6", "0,33,0", "80,4,0", "0,0,15", "51,0,3"];
        let rows = (0..5).map(|i| format!("h{i},{},{}\n", effort[i], rest[i]));
        format!(",{label},p,q,r\n{}", String::from_iter(rows))
    };
    let (small, large) = ([40, 12, 25, 7, 18], [400, 1, 250, 70, 18]);
    for (label, effort) in [
        ("Wirte", small),
        ("Num. of hosts sampled", large),
        ("Number.of.flowers", [400, 0, 250, 70, 18]),
        ("Hours of watching", large),
        ("N", large),
    ] {
        warns(table(label, effort), &auto(), &["column 2", "effort"]);
    }
    for label in ["Apis mellifera", "Isle of Man", "N. fasciatus"] {
        assert_eq!(read(table(label, large), &auto()).warnings(), [""; 0]);
    }
    let rows = ",x,y,z\nNumber of droppings analysed,9,30,4\na,1,0,7\nb,0,22,0\n";
    warns(rows, &auto(), &["--drop-rows 2 "]);
    let alike = ",Number 1,Number 2,other,rest\na,4,2,0,0\nb,3,7,0,9\nc,8,0,5,0\n";
    assert_eq!(read(alike, &auto()).warnings(), [""; 0]);
}

#[test]
fn arrays_are_dropped_from_and_looked_at_alike() {
    let labels = |all: &str| Some(all.split(',').map(String::from).collect());
    let array = crate::input::Array {
        shape: [2, 4],
        order: crate::Order::RowMajor,
        values: vec![40.0, 9.0, 0.0, 6.0, 12.0, 0.0, 33.0, 0.0],
        positions: None,
        labels: [labels("a,b"), labels("Hosts examined,p,q,r")],
        was_read: false,
    };
    let warnings = array.read(&auto()).unwrap().warnings().concat();
    mentions(&warnings, &["column 1 (\"Hosts examined\")"]);
    let data = array.read(&without(&[], &["1-2"])).unwrap();
    assert_eq!(entries(&data), "0 6 / 33 0");
}
