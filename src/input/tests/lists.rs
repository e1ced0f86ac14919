use super::*;

#[test]
fn lists_of_names() {
    let lists = auto().lists(true);
    for file in [
        "a\tx\ty\nb\nc\ty\n",
        "a x y\nb\nc  y \n",
        "# by hand\na,x,y\nb,,\nc,,y\n",
        "\"a\";\"x\";\"y\"\r\n\"b\"\r\n\"c\";\"y\"\r\n",
        "a,x\nb\nc,y\na,y\n",
    ] {
        let expected = "a|b|c / x|y: 1 1 / 0 0 / 0 1";
        gives(file, &lists.clone().header_rows(0), expected);
    }
    gives("a b\tx y\nc\nd\n", &lists, "a b|c|d / x y: 1 / 0 / 0");
    let headed = "patient genes\na x y\nb y\n";
    warns(headed, &lists, &["line 1", "--header"]);
    let expected = "a|b / x|y: 1 1 / 0 1";
    gives(headed, &lists.clone().header_rows(1), expected);
    let padded = "a,x,y\nb,y,NA\n";
    refused(padded, &lists, &["line 2, column 3", "--na-as-zero"]);
    reads_as(padded, &lists.clone().na_as_zero(true), "1 1 / 0 1");
    let words = ["line 1, column 2", "one name"];
    warns("a\tx,y\nb\tx,y\n", &lists, &words);
    warns("a x x\nb x\n", &lists, &["line 1, column 3", "added up"]);
    refused("a,x\n,y\n", &lists, &["line 2, column 1", "blank"]);
    refused("a\nb\n", &lists, &["--separator"]);
    refused("a x\n", &lists.edges(true), &["choose one"]);
    refused("1 5 6\n2 7\n3 5 6 7\n", &auto(), &["ragged", "--lists"]);
}
