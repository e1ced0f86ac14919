#![no_main]

use std::fs;
use std::path::Path;
use std::sync::LazyLock;

use fixmat::{BigUint, Kind, Matrix, Options, Problem, Result, Table, build_table};

fn options() -> Options {
    Options::new().threads(1)
}

fn stored() -> Problem {
    Problem::new(Kind::Binary, vec![3, 3, 2, 2, 1], vec![4, 3, 2, 1, 1]).unwrap()
}

fn samples(path: &Path) -> Result<Vec<Matrix>> {
    let sampler = Table::open(path, &options())?.sampler(&stored())?;
    sampler.samples(1, 0..5).collect()
}

/// Adds a problem that shares nodes with the stored one.
fn extend(path: &Path) -> Result<BigUint> {
    let problem = Problem::new(Kind::Binary, vec![3, 3, 2, 2, 1], vec![3, 3, 3, 1, 1])?;
    Ok(build_table(path, &problem, None, &options())?.count)
}

/// The sound file, its samples, and the count that extending it gives.
static SOUND: LazyLock<(Vec<u8>, Vec<Matrix>, BigUint)> = LazyLock::new(|| {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("table");
    build_table(&path, &stored(), None, &options()).unwrap();
    let bytes = fs::read(&path).unwrap();
    (bytes, samples(&path).unwrap(), extend(&path).unwrap())
});

libfuzzer_sys::fuzz_target!(|changes: &[u8]| {
    let (sound, right_samples, right_count) = &*SOUND;
    let mut bytes = sound.clone();
    // Each change names a page, a byte near its start, and the bits to flip; no bits is a cut.
    for &[page, high, low, bits] in changes.as_chunks().0 {
        let within = usize::from(u16::from_be_bytes([high, low])) % 512;
        let at = (usize::from(page) * 4096 + within) % bytes.len();
        match bits {
            0 => bytes.truncate(at + 1),
            _ => bytes[at] ^= bits,
        }
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    if let Ok(samples) = samples(file.path()) {
        assert_eq!(&samples, right_samples);
    }
    if let Ok(count) = extend(file.path()) {
        assert_eq!(&count, right_count);
    }
});
