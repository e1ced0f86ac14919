//! Builds a table, opens it read-only and draws from it: `cargo run --example table`.

use fixmat::{Kind, Options, Problem, Table};

fn main() -> fixmat::Result<()> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("galton.fixmat");
    let options = Options::new();

    // Galton's 205 married couples, with each partner in one of three classes of height.
    let problem = Problem::new(Kind::Integer, vec![50, 104, 51], vec![46, 99, 60])?;
    let built = fixmat::build_table(&path, &problem, Some("galton"), &options)?;
    println!("{} matrices, {} nodes", built.count, built.nodes_written);

    // This half could run later, or on another machine.
    let table = Table::open(&path, &options)?;
    let sampler = table.sampler(&table.entry(Some("galton"))?.problem)?;
    let seed = 1;
    for matrix in sampler.samples(seed, 0..3) {
        println!("{:?}", Vec::from_iter(matrix?.rows()));
    }
    Ok(())
}
