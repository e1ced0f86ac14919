//! Missing values as forbidden cells, and networks without loops.

use super::*;

fn mask(data: &Dataset) -> &[u32] {
    data.forbidden().unwrap().cells()
}

#[test]
fn missing_values_are_recorded() {
    let file = ",x,y,z\na,1,NA,0\nb,-,1,NaN\nc,0,1,1\n";
    let words = ["line 2, column 3", "--na-as-zero", "--na-forbidden"];
    refused(file, &auto(), &words);
    assert!(read(file, &auto().na_as_zero(true)).forbidden().is_none());
    let options = auto().na_forbidden(true);
    let data = read(file, &options);
    assert_eq!(entries(&data), "1 0 0 / 0 1 0 / 0 1 1");
    assert_eq!(mask(&data), [0, 1, 0, 1, 0, 1, 0, 0, 0]);
    mentions(&data.to_string(), &["3 missing"]);

    let data = read(file, &options.clone().drop_columns(["x"]));
    assert_eq!(mask(&data), [1, 0, 0, 1, 0, 0]);
    let data = data.transposed();
    assert_eq!(data.forbidden().unwrap().height(), 2);
    assert_eq!(mask(&data), [1, 0, 0, 0, 1, 0]);

    let totals = ",x,y,Total\na,2,NA,2\nb,,3,3\n";
    let lenient = options.clone().drop_totals(true).blank_as_zero(true);
    assert_eq!(mask(&read(totals, &lenient)), [0, 1, 0, 0]);
    assert_eq!(mask(&read("1 0\n", &options)), [0, 0]);
    refused(file, &options.clone().na_as_zero(true), &["choose one"]);
    refused("a x\n", &options.lists(true), &["--na-forbidden"]);
}

#[test]
fn missing_weights_and_entries() {
    let edges = auto().na_forbidden(true).edges(true);
    let data = read("a,x,2\na,y,NA\nb,y,1\na,y,0\n", &edges);
    assert_eq!(entries(&data), "2 0 / 0 1");
    assert_eq!(mask(&data), [0, 1, 0, 0]);
    for file in ["a,x,2\na,x,NA\n", "a,x,NA\na,x,2\n"] {
        refused(file, &edges, &["line 2, column 3", "both"]);
    }
    let market = "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n2 1 nan\n2 2 3\n";
    let data = read(market, &auto().na_forbidden(true));
    assert_eq!(entries(&data), "0 0 / 0 3");
    assert_eq!(mask(&data), [0, 1, 1, 0]);
}

#[test]
fn both_sides_of_a_network_share_their_names() {
    let edges = auto().no_diagonal(true).edges(true);
    let expected = "a|b|c / a|b|c: 0 1 0 / 0 0 1 / 1 0 0";
    gives("a,b\nb,c\nc,a\n", &edges, expected);
    let file = "from,to\nb,c\na,c\na,b\n";
    gives(file, &edges, "b|c|a / b|c|a: 0 1 0 / 0 0 0 / 1 1 0");
    for options in [edges.clone().drop_rows(["c"]), edges.drop_columns(["c"])] {
        gives(file, &options, "b|a / b|a: 0 0 / 1 0");
    }
    let lists = auto().no_diagonal(true).lists(true);
    let expected = "a|b|c|d / a|b|c|d: 0 0 1 1 / 1 0 0 0 / 0 0 0 0 / 0 0 0 0";
    gives("a c d\nb a\nc\n", &lists, expected);
}

#[test]
fn a_loop_is_an_error() {
    let edges = auto().no_diagonal(true).edges(true);
    let words = ["line 2", "\"b\" is paired with itself"];
    refused("a,b\nb,b\n", &edges, &words);
    let options = auto().no_diagonal(true).lists(true);
    refused("a b\nb a b\n", &options, &["line 2, column 3"]);
    // A matrix that was made into a long table lists its diagonal too.
    reads_as("a,a,0\na,b,2\nb,a,1\nb,b,NA\n", &edges, "0 2 / 1 0");
    refused("a,b,NA\nb,a,1\n", &edges, &["line 1", "--na-forbidden"]);
}

#[test]
fn the_diagonal_may_be_left_unfilled() {
    let options = auto().no_diagonal(true);
    for (file, expected) in [
        ("NA 1\n2 -\n", "0 1 / 2 0"),
        (",a,b\na,,1\nb,2,\n", "0 1 / 2 0"),
        (",Xa,Xb\na,-,1\nb,2,-\n", "0 1 / 2 0"),
        (",b,c,a\na,1,4,-\nb,-,2,0\n", "1 4 0 / 0 2 0"),
    ] {
        refused(file, &auto(), &["pass --no-diagonal"]);
        reads_as(file, &options, expected);
        assert!(read(file, &options).forbidden().is_none());
    }
    let file = "%%MatrixMarket matrix array real general\n2 2\nnan\n2\n1\nnan\n";
    reads_as(file, &options, "0 1 / 2 0");
    let words = ["line 2, column 2", "missing"];
    refused(",b,a\na,-,1\nb,1,-\n", &options, &words);
    refused("- 1 0\n1 - 1\n", &options, &["line 1, column 1", "missing"]);
}
