//! From a CSV file to a p-value: `cargo run --example test_csv [FILE]`.

use fixmat::{ReadOptions, Study};

fn main() -> fixmat::Result<()> {
    let path = std::env::args().nth(1);
    let path = path.as_deref().unwrap_or("examples/southern-women.csv");

    let study = Study::read(path, &ReadOptions::new()).seed(1);
    let answer = study.test(["c-score".parse()?])?;
    for warning in &answer.warnings {
        eprintln!("warning: {warning}");
    }
    let report = &answer.value[0];
    println!("C-score {:.2}, p = {:.4}", report.observed, report.p_value);
    println!("null model: {}", report.null_model);
    Ok(())
}
