//! Tests a statistic of one's own beside a built-in one: `cargo run --example own_statistic`.

use fixmat::{Alternative, Kind, Matrix, NullTest, Options, Sampler, Statistic};

fn main() -> fixmat::Result<()> {
    // Galton's 205 married couples, with each partner in one of three classes of height.
    let couples = Matrix::from_rows(&[[12, 20, 18], [25, 51, 28], [9, 28, 14]])?;
    let diagonal = Statistic::custom("diagonal", Alternative::Greater, |matrix| {
        let entries = matrix.rows().enumerate().map(|(i, row)| f64::from(row[i]));
        entries.sum()
    });

    let statistics = [diagonal, "chi-square".parse()?];
    let test = NullTest::new(couples, Kind::Integer, statistics, 100_000)?;
    let sampler = Sampler::new(test.problem(), &Options::new())?;
    let seed = 1;
    for report in test.run(&sampler, seed)? {
        println!("{report}\n");
    }
    Ok(())
}
