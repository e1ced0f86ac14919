//! From a file to text.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::{compressed, signature};
use crate::error::{Error, Result};
use crate::input::options::ReadOptions;
use crate::input::words::{MAX_BYTES, too_large};
use crate::message::{Message, message};
use crate::settings::{ENCODING, TABLE};
use crate::words::shown;

/// How many times a file may have been compressed. A download can be packed once more on its way.
const MAX_LAYERS: usize = 3;

/// How .xls files start, and encrypted .xlsx files too.
pub const XLS: &[u8] = b"\xd0\xcf\x11\xe0";

/// Whether `bytes` start as an .xls file does, or as a zip archive such as .xlsx and .ods are.
pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(XLS) || bytes.starts_with(b"PK\x03\x04")
}

/// Opens an input file, and refuses one that is known to be too large without reading it.
pub fn open(path: &Path) -> Result<File> {
    let file = File::open(path).map_err(unreadable)?;
    if file.metadata().map_err(unreadable)?.len() > MAX_BYTES as u64 {
        return Err(too_large("the file", MAX_BYTES >> 20, "MiB"));
    }
    Ok(file)
}

/// All of `reader`, which may be endless, unpacked if it is compressed.
/// Fails for a binary format that is not read.
pub fn read_all(reader: impl Read) -> Result<Vec<u8>> {
    let mut bytes = limited(reader, "the input", unreadable)?;
    for _ in 0..MAX_LAYERS {
        match unpacked(&bytes)? {
            Some(inside) => bytes = inside,
            None => break,
        }
    }
    signature::check_bytes(&bytes)?;
    Ok(bytes)
}

/// The text of a side file, in the encoding that `options` name, if any.
pub fn read_text(path: &Path, options: &ReadOptions) -> Result<String> {
    let bytes = read_all(open(path)?)?;
    decode(&bytes, options.encoding.as_deref(), &mut Vec::new())
}

/// The unpacked `bytes`, or `None` if they are not compressed.
fn unpacked(bytes: &[u8]) -> Result<Option<Vec<u8>>> {
    let Some(format) = compressed::format(bytes) else {
        return Ok(None);
    };
    let reader = compressed::unpacker(format, bytes)?;
    let damaged = |cause: io::Error| {
        Error::input(format!(
            "this {format} file cannot be unpacked ({cause}), so it may be damaged or cut short; \
             copy or compress it again"
        ))
        .because(cause)
    };
    limited(reader.map_err(damaged)?, "the unpacked input", damaged).map(Some)
}

fn limited(reader: impl Read, what: &str, fault: impl Fn(io::Error) -> Error) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut limited = reader.take(MAX_BYTES as u64 + 1);
    limited.read_to_end(&mut bytes).map_err(fault)?;
    if bytes.len() > MAX_BYTES {
        return Err(too_large(what, MAX_BYTES >> 20, "MiB"));
    }
    Ok(bytes)
}

fn unreadable(cause: io::Error) -> Error {
    Error::input(format!("cannot read the file: {cause}")).because(cause)
}

/// The text of a file, without a byte-order mark and with every line ended by `\n`.
pub fn decode(bytes: &[u8], named: Option<&str>, warnings: &mut Vec<Message>) -> Result<String> {
    if bytes.starts_with(b"redb\x1a") {
        let message = message!("this file is a table, not a matrix; pass it with {}", TABLE);
        return Err(Error::input(message));
    } else if is_workbook(bytes) {
        let what = "this file is a workbook or an archive, not text; save what it holds as CSV";
        return Err(Error::input(what));
    }
    let (encoding, mark) = match (Encoding::for_bom(bytes), named.map(by_name).transpose()?) {
        (Some(marked), _) => marked,
        (None, Some(named)) => (named, 0),
        (None, None) => (detect(bytes, warnings), 0),
    };
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    let mut text = text.into_owned();
    if text.contains('\r') {
        // A text-mode write of CRLF on Windows doubles the CR.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n");
        text = text.replace('\r', "\n");
    }
    let line_of = |at: usize| 1 + text[..at].matches('\n').count();
    if let Some(at) = text.find('\0') {
        return Err(Error::input(message!(
            "line {} holds a zero byte, so this is not a text file; give a CSV, workbook or \
             Matrix Market file, or name its encoding with {}",
            line_of(at),
            ENCODING
        )));
    }
    if malformed {
        return Err(Error::input(message!(
            "line {} is not valid {}; save the file as UTF-8, or name its encoding with {}",
            line_of(text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0)),
            encoding.name(),
            ENCODING
        )));
    }
    // DOS programs end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\x1a').len());
    if !text.ends_with('\n') {
        text.push('\n');
    }
    Ok(text)
}

fn by_name(name: &str) -> Result<&'static Encoding> {
    let spelling = match name.to_ascii_lowercase().as_str() {
        "latin-1" => "latin1",
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        _ => name,
    };
    Encoding::for_label_no_replacement(spelling.as_bytes()).ok_or_else(|| {
        Error::input(message!(
            "{} is not a known encoding; {} takes names such as utf-8, utf-16le, windows-1252 \
             and shift_jis",
            shown(name),
            ENCODING
        ))
    })
}

/// The encoding of a file without a byte-order mark. A code page is a guess, which can change
/// labels but no number.
fn detect(bytes: &[u8], warnings: &mut Vec<Message>) -> &'static Encoding {
    const SAMPLE: usize = 1 << 16;
    // In UTF-16 every digit and separator has a zero byte, always on the same side.
    let start = &bytes[..bytes.len().min(SAMPLE)];
    let every_other = |side| start.iter().skip(side).step_by(2);
    let zeros = |side| every_other(side).filter(|&&byte| byte == 0).count();
    for (side, encoding) in [(1, UTF_16LE), (0, UTF_16BE)] {
        if zeros(side) > start.len() / 4 && zeros(side) > 8 * zeros(1 - side) {
            return encoding;
        }
    }
    let valid = Encoding::utf8_valid_up_to(bytes);
    if valid == bytes.len() {
        return UTF_8;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let end = bytes.len().min(valid + SAMPLE);
    let sample = &bytes[valid.saturating_sub(SAMPLE)..end];
    detector.feed(sample, end == bytes.len());
    let encoding = detector.guess(None, Utf8Detection::Deny);
    warnings.push(message!(
        "the file is not UTF-8 and was read as {}; if labels look wrong, pass {}",
        encoding.name(),
        ENCODING
    ));
    encoding
}
