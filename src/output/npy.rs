//! NumPy's `.npy` format, version 1.0.

/// The bytes that an entry of up to `largest` takes.
fn entry_bytes(largest: u32) -> usize {
    match largest {
        0..=0xff => 1,
        0x100..=0xffff => 2,
        _ => 4,
    }
}

pub(super) fn header(count: u64, height: usize, width: usize, largest: u32) -> Vec<u8> {
    const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
    let bytes = entry_bytes(largest);
    let order = if bytes == 1 { '|' } else { '<' };
    let fields = format!(
        "{{'descr': '{order}u{bytes}', 'fortran_order': False, \
         'shape': ({count}, {height}, {width}), }}"
    );
    // Spaces and a line feed fill the header up, so that the entries start aligned.
    let before = MAGIC.len() + 2;
    let length = (before + fields.len() + 1).next_multiple_of(64) - before;
    let padded = format!("{fields:<0$}\n", length - 1);
    [MAGIC, &(length as u16).to_le_bytes(), padded.as_bytes()].concat()
}

/// Appends `cells`, none of which is above `largest`.
pub(super) fn entries(out: &mut Vec<u8>, cells: &[u32], largest: u32) {
    match entry_bytes(largest) {
        1 => out.extend(cells.iter().map(|&entry| entry as u8)),
        2 => out.extend(cells.iter().flat_map(|&entry| (entry as u16).to_le_bytes())),
        _ => out.extend(cells.iter().flat_map(|&entry| entry.to_le_bytes())),
    }
}
