//! Tests a statistic of one's own beside a built-in one: `cargo run --example own_statistic`.

use fixmat::{Alternative, Kind, Matrix, Statistic, Study};

fn main() -> fixmat::Result<()> {
    // Galton's 205 married couples, with each partner in one of three classes of height.
    let couples = Matrix::from_rows(&[[12, 20, 18], [25, 51, 28], [9, 28, 14]])?;
    let diagonal = Statistic::custom("diagonal", Alternative::Greater, |matrix| {
        let entries = matrix.rows().enumerate().map(|(i, row)| f64::from(row[i]));
        entries.sum()
    });

    let study = Study::from(couples).kind(Kind::Integer).seed(1);
    for report in study.test([diagonal, "chi-square".parse()?])?.value {
        println!("{report}\n");
    }
    Ok(())
}
