use super::*;
use crate::Kind;

const SPARSE: &str = "[[1.0,2,7],[0,0,3.0],[1,0,1]]";
const DENSE: &str = "[[3,0,0],[1.0,0,7e0]]";

/// A table of the observations a and b in the samples x, y and z.
pub fn file(form: &str, data: &str) -> String {
    format!(
        r#"{{"data": {data},
"rows": [{{"id": "a", "metadata": {{"taxonomy": ["k", "p"]}}}}, {{"id": "b", "metadata": null}}],
"columns": [{{"id": "x"}}, {{"id": "y"}}, {{"id": "\u007a"}}],
"id": null, "matrix_type": "{form}", "matrix_element_type": "float", "shape": [2, 3]}}"#
    )
}

#[test]
fn sparse_and_dense_tables() {
    for file in [file("sparse", SPARSE), file("dense", DENSE)] {
        gives(&file, &auto(), "a|b / x|y|z: 3 0 0 / 1 0 7");
        let saved = format!("\u{feff}\r\n{}", file.replace('\n', "\r\n"));
        reads_as(saved, &auto().presence(true), "1 0 0 / 1 0 1");
        reads_as(compressed::gzip(&file), &auto(), "3 0 0 / 1 0 7");
        let dropped = auto().drop_rows(["a"]).drop_columns(["1-2"]);
        gives(&file, &dropped, "b / z: 7");
        let error = read(&file, &auto()).problem(Kind::Binary).unwrap_err();
        mentions(&error.to_string(), &["row 1, column 1", "--presence"]);
    }
    reads_as(file("sparse", "[]"), &auto(), "0 0 0 / 0 0 0");
}

#[test]
fn options_work_or_are_refused() {
    let missing = file("dense", "[[3,null,0],[1,0,7]]");
    refused(&missing, &auto(), &["column 2 (\"y\")", "--na-as-zero"]);
    reads_as(&missing, &auto().na_as_zero(true), "3 0 0 / 1 0 7");
    let data = read(&missing, &auto().na_forbidden(true));
    assert_eq!(data.forbidden().unwrap().cells(), [0, 1, 0, 0, 0, 0]);
    let (totals, options) = (file("dense", "[[3,2,5],[1,6,7]]"), auto().drop_totals(true));
    reads_as(&totals, &options, "3 2 / 1 6");
    warns(&totals, &options, &["column 3", "left it out"]);
    for (options, flag) in [
        (auto().header_rows(1), "--header"),
        (auto().label_columns(1), "--row-labels"),
        (auto().skip_lines(1), "--skip"),
        (auto().separator(','), "--separator"),
        (auto().decimal('.'), "--decimal"),
        (auto().blank_as_zero(true), "--blank-as-zero"),
        (auto().edges(true), "--edges"),
        (auto().lists(true), "--lists"),
        (auto().sheet("1"), "--sheet"),
    ] {
        refused(&totals, &options, &[flag]);
    }
}

#[test]
fn faults_have_their_place() {
    for (form, data, words) in [
        ("sparse", "[[0,0,1],[2,0,1]]", ["item 2", "outside"]),
        ("sparse", "[[0,3,1]]", ["item 1", "outside"]),
        ("sparse", "[[1,1,1],[0,0,1],[1,1,2]]", ["item 3", "item 1"]),
        ("sparse", "[[0,-1,1]]", ["line 1, column 1", "-1.0 is not"]),
        ("sparse", "[[0,0.5,1]]", ["line 1", "0.5 is not"]),
        ("sparse", "[[0,1]]", ["line 1", "length 2"]),
        ("sparse", "[[0,1,\"2\"]]", ["line 1", "string"]),
        ("sparse", "[[1,1,0.5]]", ["row 2 (\"b\")", "--presence"]),
        ("sparse", "[[1,1,-2]]", ["row 2 (\"b\")", "negative"]),
        ("sparse", "[[1,1,4294967296]]", ["row 2", "too large"]),
        ("dense", "[[1,1,1],[1,1]]", ["item 2", "2 x 3"]),
        ("dense", "[[1,1,1]]", ["\"data\"", "2 x 3"]),
        ("packed", "[]", ["line 4", "sparse"]),
    ] {
        refused(file(form, data), &auto(), &words);
    }
    let whole = file("sparse", SPARSE);
    let edited = |from, to| whole.replace(from, to);
    refused(edited("[2, 3]", "[3, 3]"), &auto(), &["\"rows\"", "3 x 3"]);
    refused(edited("[2, 3]", "[2, 2]"), &auto(), &["\"columns\""]);
    refused(edited("\"id\": \"x\"", ""), &auto(), &["line 3", "id"]);
    refused(whole.repeat(2), &auto(), &["line 4", "trailing"]);
    refused(format!("// saved\n{whole}"), &auto(), &["line 1", "BIOM"]);
    for end in 1..whole.len() {
        let error = Dataset::from_reader(&whole.as_bytes()[..end], &auto()).unwrap_err();
        assert!(end < 8 || error.to_string().contains("BIOM"), "{error}");
    }
    for shape in ["[2000000, 3]", "[20000, 20000]", "[1e30, 1e30]"] {
        let huge = edited("[2, 3]", shape);
        too_large(huge, &auto(), &["limit"]);
    }
}
