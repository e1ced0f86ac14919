//! Calls on behalf of an interpreter: its statistic, its interrupts and its progress.

#![allow(deprecated)]

use std::thread::{self, ThreadId};

use fixmat::{Alternative, ErrorKind, Host, Kind, Language, Matrix, Method, NullModel, NullTest};
use fixmat::{Options, Problem, Sampling, Statistic, Table, TestReport, run_hosted};

#[derive(Debug, PartialEq)]
enum Stop {
    Interrupt,
    Statistic,
    Library(String),
}

struct Interpreter {
    thread: ThreadId,
    /// Whether it interrupts once it has shown progress.
    impatient: bool,
    shown: String,
    seen: Vec<Matrix>,
    batches: usize,
    /// Its statistic fails after so many matrices.
    most: usize,
}

fn interpreter() -> Interpreter {
    Interpreter {
        thread: thread::current().id(),
        impatient: false,
        shown: String::new(),
        seen: Vec::new(),
        batches: 0,
        most: usize::MAX,
    }
}

fn weighted(matrix: &Matrix) -> f64 {
    let cells = (1u32..).zip(matrix.cells());
    cells.map(|(k, entry)| f64::from(k * k * entry)).sum()
}

impl Host for Interpreter {
    type Error = Stop;

    fn check(&mut self) -> Result<(), Stop> {
        assert_eq!(thread::current().id(), self.thread);
        match self.impatient && self.shown.contains('%') {
            true => Err(Stop::Interrupt),
            false => Ok(()),
        }
    }

    fn show(&mut self, text: &str) -> Result<(), Stop> {
        assert_eq!(thread::current().id(), self.thread);
        self.shown += text;
        Ok(())
    }

    fn redraws(&self) -> bool {
        true
    }

    fn reword(&self, text: &str) -> String {
        Language::R.reword(text, &[])
    }

    fn fail(&self, _: ErrorKind, message: String) -> Stop {
        Stop::Library(message)
    }

    fn evaluate(&mut self, statistic: usize, matrices: &[Matrix]) -> Result<Vec<f64>, Stop> {
        assert_eq!((thread::current().id(), statistic), (self.thread, 1));
        self.seen.extend_from_slice(matrices);
        self.batches += 1;
        match self.seen.len() > self.most {
            true => Err(Stop::Statistic),
            false => Ok(matrices.iter().map(weighted).collect()),
        }
    }
}

/// It has 21 matrices.
fn birds() -> Matrix {
    let birds = [
        [1, 1, 1, 0, 1],
        [1, 1, 0, 1, 0],
        [0, 1, 1, 0, 0],
        [1, 0, 0, 0, 0],
    ];
    Matrix::from_rows(&birds).unwrap()
}

fn model(observed: &Matrix, method: Method, options: &Options) -> fixmat::Result<NullModel> {
    let sampling = Sampling::new(method).observed(observed);
    NullModel::new(&observed.problem(Kind::Binary)?, &sampling, options)
}

fn test(
    own: Statistic,
    method: Method,
    n: u64,
    options: &Options,
) -> fixmat::Result<Vec<TestReport>> {
    let test = NullTest::new(birds(), Kind::Binary, ["nodf".parse()?, own], n)?;
    test.run_on(&model(&birds(), method, options)?, 3)
}

fn hosted(host: &mut Interpreter, method: Method, n: u64) -> Result<Vec<TestReport>, Stop> {
    let own = Statistic::hosted("own", Alternative::Less);
    run_hosted(host, &Options::new(), |options| {
        test(own, method, n, options)
    })
}

#[test]
fn a_hosted_statistic_gives_what_a_custom_one_does() {
    for (method, n) in [
        (Method::Counts, 20),
        (Method::Counts, 21),
        (Method::Chain, 2000),
    ] {
        let custom = Statistic::custom("own", Alternative::Less, weighted);
        let expected = test(custom, method, n, &Options::new()).unwrap();
        assert_eq!(expected[1].exhaustive, n == 21);
        assert_eq!(hosted(&mut interpreter(), method, n), Ok(expected));
    }
}

#[test]
fn the_host_gets_the_samples_in_order_and_in_batches() {
    let mut host = interpreter();
    hosted(&mut host, Method::Proved, 20_000).unwrap();
    let model = model(&birds(), Method::Proved, &Options::new()).unwrap();
    let samples = model.samples(3, 0..20_000).map(Result::unwrap);
    assert!([birds()].into_iter().chain(samples).eq(host.seen));
    assert!(host.batches < 2000, "{}", host.batches);
}

#[test]
fn a_failure_of_the_statistic_stops_the_test_and_is_the_result() {
    for most in [0, 500] {
        let mut host = Interpreter {
            most,
            ..interpreter()
        };
        assert_eq!(
            hosted(&mut host, Method::Proved, u64::MAX),
            Err(Stop::Statistic)
        );
    }
    let own = Statistic::hosted("own", Alternative::Less);
    let alone = test(own, Method::Counts, 5, &Options::new()).unwrap_err();
    assert!(alone.to_string().contains("no host"));
}

#[test]
fn each_call_on_a_table_or_model_has_its_own_progress_and_cancellation() {
    let dir = tempfile::tempdir().unwrap();
    let (path, options) = (dir.path().join("t.fixmat"), Options::new());
    let margins = Problem::new(Kind::Binary, vec![2; 6], vec![2; 6]).unwrap();
    fixmat::build_table(&path, &margins, None, &options).unwrap();
    let table = Table::open(&path, &options).unwrap();
    let (problem, sampling) = (
        margins.without_diagonal().unwrap(),
        Sampling::new(Method::Exact),
    );
    let kept = table.null_model(&problem, &sampling).unwrap();
    let first = |model: &NullModel| model.samples(1, 0..1).next().unwrap();
    let expected = first(&kept).unwrap();
    for from_table in [false, true] {
        let model = |options: &Options| match from_table {
            true => table.with_options(options)?.null_model(&problem, &sampling),
            false => kept.with_options(options),
        };
        let mut host = Interpreter {
            impatient: true,
            ..interpreter()
        };
        let endless = run_hosted(&mut host, &options, |options| {
            model(options)?.write(fixmat::Format::Text, 1, 0..u64::MAX, std::io::sink())
        });
        assert_eq!(endless, Err(Stop::Interrupt));
        assert!(host.shown.starts_with("\rsampling ["), "{:?}", host.shown);
        let again = run_hosted(&mut interpreter(), &options, |options| {
            first(&model(options)?)
        });
        assert_eq!(again.as_ref(), Ok(&expected));
    }
}

#[test]
fn failures_and_panics_arrive_in_the_hosts_words() {
    let (mut host, options) = (interpreter(), Options::new());
    let refused = hosted(&mut host, Method::Rejection, 5).unwrap_err();
    assert!(
        matches!(refused, Stop::Library(text) if text.starts_with(r#"method = "rejection" is"#))
    );
    let panicked = run_hosted::<_, ()>(&mut host, &options, |_| panic!("oh"));
    assert_eq!(panicked, Err(Stop::Library("a bug in fixmat: oh".into())));
}
