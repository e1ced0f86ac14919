use std::io::{self, BufWriter, Write};

use super::report::PairsReport;
use crate::error::Result;
use crate::formats::{csv_field, unwritten};

impl PairsReport {
    /// Writes a header and a line of CSV for each pair, with the rows' labels. An effect size that
    /// is not defined is left empty.
    pub fn write_csv(&self, out: impl Write) -> Result<()> {
        let labels = Vec::from_iter(self.labels.iter().map(|label| csv_field(label)));
        let mut out = BufWriter::with_capacity(1 << 16, out);
        let mut write = || -> io::Result<()> {
            writeln!(
                out,
                "row_a,row_b,observed,mean,sd,ses,p_value,q_value,p_family"
            )?;
            for pair in &self.pairs {
                out.write_all(&labels[pair.row_a])?;
                out.write_all(&labels[pair.row_b])?;
                write!(out, "{},{},{},", pair.observed, pair.mean, pair.sd)?;
                pair.ses.map_or(Ok(()), |ses| write!(out, "{ses}"))?;
                writeln!(out, ",{},{},{}", pair.p_value, pair.q_value, pair.p_family)?;
            }
            out.flush()
        };
        write().map_err(unwritten)
    }
}
