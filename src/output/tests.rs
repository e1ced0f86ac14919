use crate::{Format, Kind, Matrix, MatrixWriter, Problem};

fn written(format: Format, problem: &Problem, matrices: &[&Matrix]) -> Vec<u8> {
    let count = Some(matrices.len() as u64);
    let mut writer = MatrixWriter::new(format, problem, count, Vec::new()).unwrap();
    matrices
        .iter()
        .for_each(|matrix| writer.write(matrix).unwrap());
    writer.finish().unwrap()
}

#[test]
fn one_digit_and_many() {
    let small = Matrix::from_rows(&[[9, 0], [1, 9]]).unwrap();
    let large = Matrix::from_rows(&[[10, 0], [99, 100]]).unwrap();
    let problem = large.problem(Kind::Integer).unwrap();
    for (format, expected) in [
        (Format::Text, "9 0\n1 9\n\n10 0\n99 100\n\n"),
        (Format::Jsonl, "[[9,0],[1,9]]\n[[10,0],[99,100]]\n"),
        (
            Format::Csv,
            "sample,row,1,2\n0,1,9,0\n0,2,1,9\n1,1,10,0\n1,2,99,100\n",
        ),
        (
            Format::Edges,
            "sample,row,column,weight\n0,1,1,9\n0,2,1,1\n0,2,2,9\n1,1,1,10\n1,2,1,99\n1,2,2,100\n",
        ),
    ] {
        let file = written(format, &problem, &[&small, &large]);
        assert_eq!(file, expected.as_bytes());
        assert_eq!(format.to_string().parse::<Format>().unwrap(), format);
    }
}

#[test]
fn npy_takes_the_smallest_type() {
    for (entry, name, bytes) in [(255u32, "|u1", 1), (256, "<u2", 2), (65_536, "<u4", 4)] {
        let matrix = Matrix::from_rows(&[[entry, 1]]).unwrap();
        let problem = matrix.problem(Kind::Integer).unwrap();
        let file = written(Format::Npy, &problem, &[&matrix]);
        let (header, data) = file.split_at(128);
        assert_eq!(&header[..10], b"\x93NUMPY\x01\x00\x76\x00");
        let fields = format!("{{'descr': '{name}', 'fortran_order': False, 'shape': (1, 1, 2), }}");
        assert_eq!(&header[10..], format!("{fields:117}\n").as_bytes());
        let expected = [&entry.to_le_bytes()[..bytes], &[1, 0, 0, 0][..bytes]];
        assert_eq!(data, expected.concat());
    }
}

#[test]
fn a_stream_is_what_was_announced() {
    let matrix = Matrix::from_rows(&[[1, 0]]).unwrap();
    let problem = matrix.problem(Kind::Binary).unwrap();
    assert!(MatrixWriter::new(Format::Npy, &problem, None, Vec::new()).is_err());
    let mut writer = MatrixWriter::new(Format::Npy, &problem, Some(1), Vec::new()).unwrap();
    assert!(writer.write(&matrix.transposed()).is_err());
    let too_large = Matrix::from_rows(&[[2, 0]]).unwrap();
    assert!(writer.write(&too_large).is_err());
    assert!(writer.finish().is_err());
}
