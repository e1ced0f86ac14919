//! Counts the matrices with the margins of Darwin's finches: `cargo run --example count`.

use fixmat::{Kind, Options, Problem};

fn main() -> fixmat::Result<()> {
    let species = vec![14, 13, 14, 10, 12, 2, 10, 1, 10, 11, 6, 2, 17];
    let islands = vec![4, 4, 11, 10, 10, 8, 9, 10, 8, 9, 3, 10, 4, 7, 9, 3, 3];
    let problem = Problem::new(Kind::Binary, species, islands)?;
    let options = Options::new();

    println!("{}", fixmat::estimate(&problem, &options)?);
    println!("{} matrices", fixmat::count(&problem, &options)?);
    Ok(())
}
