#![no_main]

use fixmat::{Dataset, Kind, Loops, ReadOptions};

fn options(switches: u8, layout: u8) -> ReadOptions {
    let on = |bit: u8| switches >> bit & 1 == 1;
    let number = |at: u8| usize::from(layout >> at & 3);
    let mut options = ReadOptions::new()
        .presence(on(0))
        .drop_totals(on(1))
        .blank_as_zero(on(2))
        .na_as_zero(on(3))
        .edges(on(4))
        .skip_lines(number(0));
    if on(5) {
        options = options.header_rows(number(2));
    }
    if on(6) {
        options = options.label_columns(number(4));
    }
    if on(7) {
        options = options.separator([',', ';', '\t', ' '][number(6)]);
    }
    // Edge lists take no totals, so that pair of switches is free for the other ways to read.
    match (on(4), on(1)) {
        (true, true) if on(2) => ReadOptions::new().lists(true).na_as_zero(on(3)),
        (true, true) => options
            .edges(false)
            .drop_totals(false)
            .drop_rows([(number(2) + 1).to_string()])
            .drop_columns([format!("{}-{}", number(4) + 1, number(6) + 1)]),
        (true, false) => ReadOptions::new().edges(true).presence(on(0)),
        _ => options,
    }
}

/// A BIOM table around `data`. Random bytes would seldom spell its keys.
fn biom(layout: u8, data: &[u8]) -> Vec<u8> {
    let shape = [layout & 3, layout >> 2 & 3];
    let [rows, columns] = shape.map(|lines| vec![r#"{"id":"a"}"#; lines.into()].join(","));
    let form = ["sparse", "dense"][usize::from(layout >> 4 & 1)];
    let start = format!(
        r#"{{"shape":{shape:?},"matrix_type":"{form}","rows":[{rows}],"columns":[{columns}],"data":"#
    );
    [start.as_bytes(), data, b"}"].concat()
}

/// A GraphML or a Pajek file around `data`, with a few vertices.
fn networks(layout: u8, data: &[u8]) -> [Vec<u8>; 2] {
    let direction = ["directed", "undirected"][usize::from(layout & 1)];
    let graphml = format!(
        r#"<graphml><key id="w" attr.name="weight"/><key id="b" attr.name="bipartite"/>
        <graph edgedefault="{direction}"><node id="a"/><node id="b"/>"#
    );
    let pajek = format!("*Vertices {} {}\n", layout & 7, layout >> 3 & 3);
    [
        [graphml.as_bytes(), data, b"</graph></graphml>"].concat(),
        [pajek.as_bytes(), data].concat(),
    ]
}

fn check(file: &[u8], options: &ReadOptions) {
    let Ok(data) = Dataset::from_reader(file, options) else {
        return;
    };
    let matrix = data.matrix();
    let fits = |labels: Option<&[String]>, lines| labels.is_none_or(|all| all.len() == lines);
    assert!(fits(data.row_labels(), matrix.height()));
    assert!(fits(data.col_labels(), matrix.width()));
    if let Ok(problem) = data.problem(Kind::Integer) {
        let mut sums = vec![0; matrix.height()];
        matrix.entries().for_each(|(i, _, entry)| sums[i] += entry);
        assert_eq!(sums, problem.rows());
    }
    if let Ok(problem) = data.problem(Kind::Binary) {
        problem.check(matrix).unwrap();
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [switches, layout, file @ ..] = input else {
        return;
    };
    check(file, &options(*switches, *layout));
    // Of the switches, these are the ones that a BIOM table takes.
    check(&biom(*layout, file), &options(switches & 0b1011, 0));
    let mut network = options(switches & 0b1001, 0).sparse(true);
    network = network
        .undirected(layout >> 5 == 7)
        .no_diagonal(layout >> 5 == 6);
    if switches & 2 > 0 {
        network = network.loops([Loops::Drop, Loops::Keep][usize::from(switches >> 2 & 1)]);
    }
    for file in networks(*layout, file)
        .iter()
        .map(Vec::as_slice)
        .chain([file])
    {
        check(file, &network);
    }
});
