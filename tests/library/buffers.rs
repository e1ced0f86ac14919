//! Matrices from a program's own numbers, and samples into its own memory.

use fixmat::{Dataset, ErrorKind, Kind, Matrix, Method, NullModel, Options, Order, Problem};
use fixmat::{ReadOptions, Sampling, enumerate, enumerate_flat};

fn model(problem: &Problem, method: Method) -> NullModel {
    NullModel::new(
        problem,
        &Sampling::new(method),
        &Options::new().threads(3).memory(4 << 20),
    )
    .unwrap()
}

fn flat(matrices: &[Matrix], order: Order) -> Vec<u32> {
    let cells = |matrix: &Matrix| match order {
        Order::RowMajor => matrix.cells().to_vec(),
        Order::ColumnMajor => matrix.transposed().cells().to_vec(),
    };
    matrices.iter().flat_map(cells).collect()
}

#[test]
fn a_buffer_gets_the_samples_of_the_stream_in_either_order() {
    let problem = Problem::new(Kind::Integer, vec![9, 4, 7], vec![5, 5, 2, 8]).unwrap();
    // Enough for several batches, windows and chunks.
    for (method, n) in [
        (Method::Counts, 40_000),
        (Method::Chain, 3000),
        (Method::Exact, 0),
    ] {
        let model = model(&problem, method);
        let expected = Vec::from_iter(model.samples(5, 17..17 + n).map(Result::unwrap));
        for order in [Order::RowMajor, Order::ColumnMajor] {
            let mut out = vec![-1.0; problem.buffer_len::<f32>(n).unwrap()];
            model.fill::<f32>(5, 17, order, &mut out).unwrap();
            let expected = flat(&expected, order).into_iter().map(|entry| entry as f32);
            assert!(expected.eq(out), "{method} {order:?}");
        }
    }
}

#[test]
fn what_does_not_fit_is_refused_before_any_work() {
    let problem = Problem::new(Kind::Integer, vec![128, 1], vec![128, 1]).unwrap();
    let (model, mut small) = (model(&problem, Method::Exact), [7i8; 4]);
    let error = model.fill(1, 0, Order::RowMajor, &mut small).unwrap_err();
    assert!(error.to_string().contains("128, which is too large"));
    assert_eq!(small, [7; 4]);
    assert!(model.fill(1, 0, Order::RowMajor, &mut [0u8; 4]).is_ok());
    assert!(model.fill(1, 0, Order::RowMajor, &mut [0u8; 5]).is_err());
    assert!(
        model
            .fill(1, u64::MAX, Order::RowMajor, &mut [0u8; 4])
            .is_err()
    );
    for n in [1 << 50, u64::MAX] {
        let error = problem.buffer_len::<u8>(n).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::OutOfReach);
    }
    let matrix = Matrix::from_vec(1, 2, vec![1, 2]).unwrap();
    assert!(matrix.copy_to(Order::RowMajor, &mut [false; 2]).is_err());
    assert!(Matrix::from_vec(2, 2, vec![1, 2]).is_err());
}

#[test]
fn a_listing_is_whole_or_refused() {
    let (options, order) = (Options::new(), Order::ColumnMajor);
    let problem = Problem::new(Kind::Binary, vec![2, 2, 1, 1], vec![3, 2, 1]).unwrap();
    let all = Vec::from_iter(enumerate(&problem).unwrap());
    for (limit, n) in [(None, 8), (Some(0), 0), (Some(3), 3), (Some(u64::MAX), 8)] {
        let listed = enumerate_flat::<u32>(&problem, limit, order, &options);
        assert_eq!(listed.unwrap(), flat(&all[..n], order));
    }
    let many = Problem::new(Kind::Binary, vec![1; 18], vec![1; 18]).unwrap();
    let error = enumerate_flat::<u8>(&many, None, order, &options).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::OutOfReach);
}

fn read(last: f64, options: &ReadOptions) -> fixmat::Result<Dataset> {
    let labels = [Some(vec!["wren".into(), "tit".into()]), None];
    let numbers = [1.0, -0.0, 3.0, 1.0, 0.0, last];
    Dataset::from_numbers([2, 3], Order::ColumnMajor, numbers, labels, options)
}

#[test]
fn a_number_that_is_no_count_is_named_with_its_cell() {
    let plain = ReadOptions::new();
    let data = read(4294967295.0, &plain).unwrap();
    assert_eq!(data.matrix().cells(), [1, 3, 0, 0, 1, u32::MAX]);
    let faults = [
        (f64::NAN, "NaN"),
        (0.5, "not a whole number"),
        (-1.0, "negative"),
        (4294967296.0, "too large"),
        (f64::INFINITY, "infinite"),
    ];
    for (number, cause) in faults {
        let message = read(number, &plain).unwrap_err().to_string();
        assert!(
            message.starts_with("row 2 (\"tit\"), column 3 "),
            "{message}"
        );
        assert!(message.contains(cause), "{message}");
        let sums = Problem::from_numbers(Kind::Integer, &[1.0], &[1.0, number]);
        let message = sums.unwrap_err().to_string();
        assert!(message.starts_with("column sum 2 ") && message.contains(cause));
    }
    let present = read(0.5, &plain.clone().presence(true)).unwrap();
    assert_eq!(present.matrix().cells(), [1, 1, 0, 0, 1, 1]);
    let masked = read(f64::NAN, &plain.clone().na_forbidden(true)).unwrap();
    assert_eq!(masked.forbidden().unwrap().cells(), [0, 0, 0, 0, 0, 1]);
    for (shape, given) in [
        ([2, 2], 3),
        ([2, 2], 5),
        ([0, 2], 0),
        ([1 << 20, 1 << 20], 0),
    ] {
        let numbers = vec![0.0; given];
        assert!(
            Dataset::from_numbers(shape, Order::RowMajor, numbers, [None, None], &plain).is_err()
        );
    }
}
