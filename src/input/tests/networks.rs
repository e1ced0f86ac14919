//! GraphML, Pajek, and undirected edge lists.

use super::*;
use crate::{Kind, Loops};

fn graphml(keys: &str, direction: &str, body: &str) -> String {
    format!(
        "<?xml version=\"1.0\"?>\n<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">{keys}\n\
         <graph edgedefault=\"{direction}\">\n{body}\n</graph></graphml>"
    )
}

const ABC: &str = r#"<node id="a"/><node id="b"/><node id="c"/>"#;

#[test]
fn graphml_has_directions_labels_and_weights() {
    let path = format!(r#"{ABC}<edge source="a" target="b"/><edge source="c" target="b"/>"#);
    let expected = "a|b|c / a|b|c: 0 1 0 / 0 0 0 / 0 1 0";
    gives(graphml("", "directed", &path), &auto(), expected);
    let undirected = graphml("", "undirected", &path);
    gives(&undirected, &auto(), "a|b|c / a|b|c: 0 1 0 / 1 0 1 / 0 1 0");
    let expected = "b|c / b|c: 0 1 / 1 0";
    gives(&undirected, &auto().drop_rows(["a"]), expected);
    let problem = read(&undirected, &auto()).problem(Kind::Binary);
    assert!(problem.unwrap().is_undirected());
    let mixed = undirected.replace(r#""c" target"#, r#""c" directed="true" target"#);
    reads_as(&mixed, &auto(), "0 1 0 / 1 0 0 / 0 1 0");
    warns(&mixed, &auto(), &["line 4", "both ways"]);

    let keys = r#"<key id="n" for="node" attr.name="name"/>
        <key id="w" for="edge" attr.name="Weight"><default>2</default></key>"#;
    let body = r#"<edge source="n0" target="n1"><data key="w">3.0</data></edge>
        <node id="n0"><data key="n">R &amp; D&#33;</data><data key="x"><node/></data></node>
        <node id="n1"><data key="n"><![CDATA[<b>]]></data></node><edge source="n1" target="n0"/>"#;
    let expected = "R & D!|<b> / R & D!|<b>: 0 3 / 2 0";
    gives(graphml(keys, "directed", body), &auto(), expected);
    let drawn = r#"<node id="n0"><data key="d"><y:Shape><y:NodeLabel>owl<y:Model/></y:NodeLabel></y:Shape></data></node>"#;
    gives(graphml("", "directed", drawn), &auto(), "owl / owl: 0");
}

#[test]
fn graphml_has_two_modes_as_networkx_and_igraph_mark_them() {
    let file = |name: &str, last: &str| {
        let keys = format!(r#"<key id="k" for="node" attr.name="{name}"/>"#);
        let node = |(id, mode)| format!(r#"<node id="{id}"><data key="k">{mode}</data></node>"#);
        let nodes = [("x", "true"), ("a", "0"), ("b", "False")].map(node);
        let edge = format!(r#"<edge source="{last}" target="b"/>"#);
        graphml(&keys, "undirected", &(nodes.concat() + &edge))
    };
    for name in ["bipartite", "type"] {
        gives(file(name, "x"), &auto(), "a|b / x: 0 / 1");
    }
    warns(file("type", "x"), &auto().undirected(true), &["two modes"]);
    let words = ["\"a\" and \"b\" are of the same mode"];
    refused(file("bipartite", "a"), &auto(), &words);
    reads_as(file("type", "a"), &auto(), "0 0 0 / 0 0 1 / 0 1 0");
}

#[test]
fn faulty_graphml_is_refused_with_its_place() {
    for (body, words) in [
        (
            r#"<node id="a"/><edge source="a" target="z"/>"#,
            "column 15: no node has the id \"z\"",
        ),
        (r#"<node id="a"/><node id="a"/>"#, "two nodes"),
        (r#"<node id="a"/><edge source="a" target="a"/>"#, "--loops"),
        (
            r#"<node id="a"><graph edgedefault="directed"/></node>"#,
            "second graph",
        ),
        ("<hyperedge/>", "hyperedges"),
        (r#"<locator href="other.graphml"/>"#, "other files"),
        ("<node/>", "has no id"),
        (r#"<node id="a"></edge>"#, "correct this GraphML file"),
    ] {
        refused(graphml("", "directed", body), &auto(), &["line 4", words]);
    }
    let whole = graphml("", "directed", ABC);
    refused(&whole[..whole.len() - 18], &auto(), &["ends too early"]);
    refused(graphml("", "directed", ""), &auto(), &["no vertex"]);
    refused(&whole, &auto().lists(true), &["--lists"]);
    let file = graphml("", "directed", &"<a>".repeat(300));
    too_large(file, &auto(), &["limit"]);
}

#[test]
fn no_entity_is_resolved() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("text");
    std::fs::write(&path, "outside").unwrap();
    let path = path.display();
    let entities = format!(r#"<!ENTITY in "inside"><!ENTITY out SYSTEM "{path}">"#);
    let doctype = format!("<!DOCTYPE graphml [{entities}]>");
    let declared = |body| graphml("", "directed", body).replacen('\n', &doctype, 1);
    for body in [
        r#"<node id="&in;"/>"#,
        r#"<node id="a"><data key="k">&out;</data></node>"#,
    ] {
        refused(declared(body), &auto(), &["none is ever resolved"]);
    }
    assert_eq!(labels(&read(declared(ABC), &auto())), "a|b|c / a|b|c");
}

#[test]
fn pajek_has_arcs_edges_lists_and_matrices() {
    let start = "% a web\n*Network tiny\n*Vertices 3\n1 \"big fish\" 0.1 0.2 ic Red\n3 eel\n";
    for (rest, due) in [
        (
            "*Arcs\n1 2 2.0 c Blue\n3 1 l \"x\"\n*Edges\n",
            "0 2 0 / 0 0 0 / 1 0 0",
        ),
        ("*Arcs\n*Edges\n1 2\n", "0 1 0 / 1 0 0 / 0 0 0"),
        ("*arcslist :1 \"eats\"\n1 2 3\n", "0 1 1 / 0 0 0 / 0 0 0"),
        ("*Edgeslist\n1 2 3\n", "0 1 1 / 1 0 0 / 1 0 0"),
        (
            "*Matrix\n0 1.000 0\n0 0\n0\n4 0 0\n*Partition p\n*Vertices 3\n1\n2\n1\n",
            "0 1 0 / 0 0 0 / 4 0 0",
        ),
    ] {
        let expected = format!("big fish|2|eel / big fish|2|eel: {due}");
        gives(format!("{start}{rest}"), &auto(), &expected);
    }
    gives("*Vertices 3 1\n*Edges\n3 1 5\n", &auto(), "1 / 2|3: 0 5");
    gives("*Vertices 3 1\n*Matrix\n0 5\n", &auto(), "1 / 2|3: 0 5");
    let twins = "*Vertices 2\n1 a\n2 a\n*Arcs\n1 2\n2 2\n";
    let twins = read(twins, &auto().loops(Loops::Drop));
    assert_eq!(twins.problem(Kind::Binary).unwrap().cols(), [0, 1]);
}

#[test]
fn faulty_pajek_is_refused_with_its_place() {
    for (rest, words) in [
        (
            "*Arcs\n1 3\n",
            "line 3, column 2: \"3\" is not a vertex from 1 to 2",
        ),
        ("*Arcs\n1\n", "line 3, column 2"),
        ("*Arcs\n1 2 -1\n", "negative"),
        ("*Arcs\n1 2 0.5\n", "--presence"),
        ("*Arcs\n1 2 NA\n", "missing"),
        (
            "*Arcs :1\n1 2\n*Arcs :2\n2 1\n",
            "line 4, column 1: a second relation",
        ),
        ("*Arcs\n1: 1 2\n2: 2 1\n", "a second relation"),
        (
            "*Edges\n*Vector v\n*Vertices 2\n*Network more\n",
            "a second network",
        ),
        ("*Matrix\n0 1 0\n", "3 entries"),
        ("*Matrix\n0 1 0 0 0\n", "more entries"),
        ("1 \"open\n", "not closed"),
        ("*Events\n", "no known heading"),
    ] {
        refused(format!("*Vertices 2\n{rest}"), &auto(), &[words]);
    }
    refused("*Vertices 3 1\n*Edges\n2 3\n", &auto(), &["same mode"]);
    refused("*Vertices 2 1\n*Arcs\n1 2\n2 1\n", &auto(), &["direction"]);
    for vertices in ["99999999999", "1000001", "20000"] {
        too_large(format!("*Vertices {vertices}\n"), &auto(), &["limit"]);
    }
}

#[test]
fn an_undirected_edge_is_named_once_or_both_ways() {
    let options = auto().edges(true).undirected(true);
    let expected = "a|b|c / a|b|c: 0 1 0 / 1 0 1 / 0 1 0";
    gives("from,to\na,b\nb,a\nc,b\n", &options, expected);
    refused("from,to,weight\na,b,1\nb,a,0\n", &options, &["symmetric"]);
    let twice = read("from,to\na,b\na,b\n", &options).problem(Kind::Binary);
    mentions(&twice.unwrap_err().to_string(), &["line 3", "--presence"]);
    let matrix = auto().undirected(true);
    let file = "2 1\n1 0\n";
    reads_as(file, &matrix.clone().loops(Loops::Drop), "0 1 / 1 0");
    let words = ["row 2 (\"b\") has no column"];
    refused(",a,x\na,0,1\nb,1,0\n", &matrix, &words);
    refused("0 1 0\n1 0 0\n", &matrix, &["square"]);
}
