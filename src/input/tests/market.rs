use super::*;

fn file(kind: &str, body: &str) -> String {
    format!("%%MatrixMarket matrix {kind}\n% a comment\n{body}")
}

#[test]
fn every_kind() {
    for (kind, body, expected) in [
        (
            "coordinate pattern general",
            "2 3 2\n1 3\n2 1\n",
            "0 0 1 / 1 0 0",
        ),
        (
            "coordinate integer symmetric",
            "2 2 2\n2 1 5\n2 2 1\n",
            "0 5 / 5 1",
        ),
        (
            "Coordinate Real General",
            "1 2 1\r\n\r\n 1  2  3.000\r\n",
            "0 3",
        ),
        (
            "array integer general",
            "2 3\n1\n2\n3\n4\n5\n6\n",
            "1 3 5 / 2 4 6",
        ),
        ("array real symmetric", "2 2\n1e0\n2\n3\n", "1 2 / 2 3"),
    ] {
        reads_as(file(kind, body), &auto(), expected);
    }
}

#[test]
fn faults() {
    for (body, words) in [
        ("2 2 2\n1 1 1\n", "cut short"),
        ("2 2 1\n1 1 1\n2 2 1\n", "line 5"),
        ("2 2 1\n0 1 1\n", "line 4, column 1"),
        ("2 2 1\n1 3 1\n", "line 4, column 2"),
        ("2 2 1\n1 1 0.5\n", "--presence"),
        ("2 2 1\n1 1 1,000\n", "no grouping"),
        ("2 2 1\n1 1 1'000\n", "no grouping"),
        ("2 2 1\n1 1\n", "line 4, column 3"),
        ("2 2 2\n1 1 1\n1 1 1\n", "given before"),
        ("0 2 0\n", "at least one"),
        ("", "ends before"),
    ] {
        refused(file("coordinate real general", body), &auto(), &[words]);
    }
    let text = file("coordinate complex general", "1 1 0\n");
    refused(text, &auto(), &["line 1"]);
    for size in ["99999999999 99999999999 1", "100000 100000 1"] {
        let huge = file("coordinate pattern general", size);
        too_large(huge, &auto(), &["limit"]);
    }
}
