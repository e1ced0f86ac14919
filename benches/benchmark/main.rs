//! The benchmark: `cargo bench -- [SECTION...]` times whole processes, checks every answer, and
//! prints Markdown tables. `cargo bench -- --help` lists the sections and options.

#[path = "../../tests/cases/mod.rs"]
mod cases;
#[path = "../../tests/oracle/mod.rs"]
mod oracle;

mod applications;
mod approximate;
mod bench;
mod building;
mod calibration;
mod check;
mod cluster;
mod counts;
mod earlier;
mod ecology;
mod large;
mod methods;
mod networks;
mod nulls;
mod peers;
mod process;
mod report;
mod sampling;
mod scaling;
mod sequential;
mod sparse;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, ValueEnum};

use crate::bench::Bench;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Times fixmat as whole processes, checks every answer, and prints Markdown tables.
#[derive(Parser)]
#[command(bin_name = "cargo bench --")]
struct Settings {
    /// What to measure [default: everything, which takes hours]
    sections: Vec<Section>,
    /// Also time EXACT 0.3, whose count.exe and sample.exe are in this folder
    #[arg(long, value_name = "DIR")]
    exact: Option<PathBuf>,
    /// The command of an earlier fixmat, to compare with in the sections build, count and earlier
    #[arg(long, value_name = "FILE")]
    earlier: Option<PathBuf>,
    /// Matrices of counts, and directed networks in files that end in .edges, for the section links
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    webs: Vec<PathBuf>,
    /// Use these cases of tests/cases in place of each section's own
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    cases: Vec<String>,
    /// Small cases and single runs: shows that the benchmark works, not how fast fixmat is
    #[arg(long)]
    quick: bool,
    /// The threads that fixmat gets
    #[arg(long, value_name = "N", default_value_t = 2)]
    threads: usize,
    /// How long the plain recursion gets for one case [default: 60, or 1 with --quick]
    #[arg(long, value_name = "SECONDS")]
    plain_limit: Option<u32>,
    /// Be the plain recursion's process, for a case given as JSON
    #[arg(long, hide = true)]
    plain: Option<String>,
    /// Passed by `cargo bench`, and not by `cargo test --all-targets`
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Section {
    /// build-table against EXACT and the plain recursion
    Build,
    /// count on real matrices that take seconds
    Count,
    /// count on 29 contingency tables
    Trees,
    /// count on directed networks
    Types,
    /// count --approximate on 193 real matrices
    Approximate,
    /// Samples from a closed table against EXACT
    Sample,
    /// Exact samples against vegan's approximate curveball (needs Rscript)
    Curveball,
    /// One sample from a large closed table
    OneSample,
    /// Several threads against one
    Threads,
    /// Building and sampling with --memory 256M
    Memory,
    /// A table of 4.8 GB, and commits in one of 400 GB
    Large,
    /// count and estimate on 145 real matrices
    Reach,
    /// The chosen plan against the best, and estimated against real nodes
    Plans,
    /// Ten times the rows, ten times the samples
    Growth,
    /// The Birkhoff polytopes of order 9 to 12
    Ehrhart,
    /// Small tables with large margins
    Contingency,
    /// One trade against one of vegan's curveball (needs Rscript)
    Trades,
    /// A sample of --method sequential on 61 real matrices and networks
    Sequential,
    /// 10,000 exact samples without a table, against EXACT
    FromMargins,
    /// test without a method on 145 real matrices
    Exact,
    /// test --method auto on 193 real matrices
    Auto,
    /// Tests and chain samples of large matrices with few ones
    Sparse,
    /// Undirected graphs: a trade against networkit's (if python3 has it), and test --method auto
    Networks,
    /// Tests with entries against their samples
    Entries,
    /// Exact samples of a table with a large total
    Rejection,
    /// pairs against test, and a chain without a diagonal against a free one
    Constraints,
    /// Tables and tests of individuals, against r2dtable and chisq.test (needs Rscript)
    Individuals,
    /// Tests of individuals without a diagonal
    QuasiIndependence,
    /// --fix-links and --fix-mutual on the files of --webs
    Links,
    /// Two one-CPU nodes against one thread (needs a Slurm, such as .ci/local-slurm starts)
    Slurm,
    /// A build in 64 tasks that run in turn, and samples from its folder
    Tasks,

    /// Small problems, sampling and ehrhart 9, against --earlier
    Earlier,
    // Last, because it makes this process large, and a child's peak starts at its parent's size.
    /// The default length of a chain against the length that it needs
    Calibration,
    /// The same for undirected graphs
    GraphCalibration,
}

impl Section {
    fn run(self, bench: &Bench) -> Result {
        match self {
            Self::Build => building::build(bench),
            Self::Sample => sampling::sample(bench),
            Self::Curveball => sampling::curveball(bench),
            Self::OneSample => sampling::one_sample(bench),
            Self::Threads => scaling::threads(bench),
            Self::Memory => scaling::memory(bench),
            Self::Large => large::large(bench),
            Self::Reach => ecology::reach(bench),
            Self::Plans => ecology::plans(bench),
            Self::Growth => scaling::growth(bench),
            Self::Trades => methods::trades(bench),
            Self::Sequential => sequential::sequential(bench),
            Self::FromMargins => sequential::from_margins(bench),
            Self::Exact => methods::exact(bench),
            Self::Auto => methods::auto(bench),
            Self::Sparse => sparse::sparse(bench),
            Self::Networks => networks::networks(bench),
            Self::Entries => networks::entries(bench),
            Self::GraphCalibration => networks::graph_calibration(bench),
            Self::Rejection => methods::rejection(bench),
            Self::Constraints => methods::constraints(bench),
            Self::Individuals => nulls::individuals(bench),
            Self::QuasiIndependence => nulls::quasi_independence(bench),
            Self::Links => nulls::links(bench),
            Self::Calibration => calibration::calibration(bench),
            Self::Slurm => cluster::slurm(bench),
            Self::Tasks => cluster::tasks(bench),
            Self::Approximate => approximate::approximate(bench),
            Self::Trees => counts::trees(bench),
            Self::Types => counts::types(bench),
            Self::Count => earlier::count(bench),
            Self::Earlier => earlier::rest(bench),
            Self::Ehrhart => applications::ehrhart(bench),
            Self::Contingency => applications::contingency(bench),
        }
    }
}

fn main() -> ExitCode {
    match run(Settings::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(settings: Settings) -> Result {
    if let Some(request) = &settings.plain {
        return peers::serve_plain(request);
    }
    if !settings.bench {
        return Ok(());
    }
    let sections = match settings.sections.as_slice() {
        [] => Section::value_variants().to_vec(),
        chosen => chosen.to_vec(),
    };
    let bench = Bench::new(settings)?;
    report::preamble(&bench);
    let mut failures = 0;
    for section in sections {
        if let Err(error) = section.run(&bench) {
            println!("\n**FAILED:** {error}");
            failures += 1;
        }
    }
    match failures {
        0 => Ok(()),
        _ => Err(format!("{failures} of the sections failed").into()),
    }
}
