use super::*;

fn edges() -> ReadOptions {
    auto().edges(true)
}

#[test]
fn weighted_lists() {
    for file in [
        "a,x,2\nb,y,1\na,y,3\n",
        "a x 2\nb y 1\na y 1\na y 2\n",
        "Visits\nflower;bee;seen\na;x;2,0\nb;y;1\na;y;3\n",
        "Plant,Pollinator,edge.weight,site\na,x,2,A\nb,y,1,A\na,y,3,A\n",
        "plant,bee,year,count\na,x,2001,2\nb,y,2001,1\na,y,2002,3\n",
        "\"\",\"p\",\"q\",\"r\"\n\"1\",\"a\",\"x\",2\n\"2\",\"b\",\"y\",1\n\"3\",\"a\",\"y\",3\n",
        "\"p\" \"q\" \"r\"\n\"1\" \"a\" \"x\" 2\n\"2\" \"b\" \"y\" 1\n\"3\" \"a\" \"y\" 3\n",
        "sample,row,column,weight\n0,a,x,2\n0,b,y,1\n0,a,y,3\n",
    ] {
        gives(file, &edges(), "a|b / x|y: 2 3 / 0 1");
        reads_as(file, &edges().presence(true), "1 1 / 0 1");
    }
}

#[test]
fn unweighted_lists() {
    for file in [
        "a b,x\nc d,y\na b,y\n",
        "from\tto\na\tx\nb\ty\na\ty\n",
        "u v\n1 1\n2 2\n1 2\n",
        "a x {}\nb y {}\na y {}\n",
        "from,to\n\u{e9},x\nb,y\ne\u{301},y\n",
    ] {
        reads_as(file, &edges(), "1 1 / 0 1");
    }
    warns("a,x\na,x\n", &edges(), &["line 2", "added up"]);
    for twin in ["A", "a.", "\u{ff41}"] {
        warns(format!("a,x\n{twin},x\n"), &edges(), &["different names"]);
    }
    refused("Who,,Seen\np,q,r\na,x,1\n", &edges(), &["line 1", "--skip"]);
}

#[test]
fn doubts_are_settled_by_options() {
    let file = "wren,oak\nb,y\nc,y\n";
    refused(file, &edges(), &["line 1", "--header", "--no-header"]);
    reads_as(file, &edges().header_rows(1), "1 / 1");
    reads_as(file, &edges().header_rows(0), "1 0 / 0 1 / 0 1");

    let words = ["column 1", "--edge-columns"];
    refused("weight,p,q\n2,a,x\n1,b,x\n", &edges(), &words);

    let years = "plant,bee,year\na,x,2001\nb,x,2002\n";
    refused(years, &edges(), &["column 3", "--edge-columns"]);
    reads_as(years, &auto().edge_columns(["bee", "plant"]), "1 1");
    reads_as(years, &auto().edge_columns(["1", "2", "3"]), "2001 / 2002");
    refused(years, &auto().edge_columns(["plant", "wasp"]), &["wasp"]);
    refused(years, &auto().edge_columns(["1", "plant"]), &["twice"]);
}

#[test]
fn faults() {
    refused("a,x,1\nb,y\na,y,1\n", &edges(), &["line 2, column 3"]);
    refused("a,x,one\nb,y,1\na,y,1\n", &edges(), &["line 1, column 3"]);
    refused("a,x,1\n,y,1\n", &edges(), &["line 2, column 1", "blank"]);
    refused("a,x,4294967295\na,x,1\n", &edges(), &["line 2", "limit"]);
    let file = "a x {'weight': 3}\na y {'weight': 2}\n";
    refused(file, &edges(), &["--edge-columns"]);
    let file = "sample,row,column,weight\n0,a,x,1\n1,a,x,1\n";
    refused(file, &edges(), &["second sample"]);
    let diagonal: String = (0..20_000).map(|k| format!("{k} {k}\n")).collect();
    too_large(diagonal, &edges(), &["20000 x 20000"]);
}

#[test]
fn a_list_is_not_taken_for_a_matrix() {
    for file in ["p,q,w\na,x,2\nb,y,1\n", "a,x\nb,y\n", "from,to\n1,2\n1,3\n"] {
        refused(file, &auto(), &["--edges"]);
    }
}
