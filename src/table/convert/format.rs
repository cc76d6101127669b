//! What a file is, by its first bytes. Its name plays no part.

use crate::diagnostic::{Error, ErrorKind, Result};

#[derive(Clone, Copy)]
pub enum Format {
    Text,
    Gzip,
    Zip,
    Xls,
    Stata,
    Spss,
    Sas,
    SasTransport,
    Parquet,
}

const READ: [(&[u8], Format); 8] = [
    (b"\x1f\x8b", Format::Gzip),
    (b"PK\x03\x04", Format::Zip),
    (b"\xd0\xcf\x11\xe0", Format::Xls),
    (b"<stata_dta>", Format::Stata),
    (b"$FL2", Format::Spss),
    (b"$FL3", Format::Spss),
    (b"\0\0\0\0\0\0\0\0\0\0\0\0\xc2\xea\x81\x60", Format::Sas),
    (b"HEADER RECORD*******LIB", Format::SasTransport),
];

const RDS: &str = "an R object (.rds); in R, export it with write.csv(readRDS(\"data.rds\"), \"data.csv\", row.names = FALSE)";
const PACKED: &str =
    "compressed with bzip2, xz or zstd; unpack it first, or if it is R's, export it there with write.csv";

const NOT_READ: [(&[u8], &str); 14] = [
    (b"X\n\0\0\0", RDS),
    (b"B\n\x03\0\0", RDS),
    (b"RDX2\n", RDATA),
    (b"RDX3\n", RDATA),
    (b"\xfd7zXZ\0", PACKED),
    (b"\x28\xb5\x2f\xfd", PACKED),
    (
        b"ARROW1\0",
        "an Arrow or Feather file; save it as Parquet or CSV, as with pandas.read_feather(…).to_parquet(…)",
    ),
    (b"SQLite format 3\0", "an SQLite database; export one table as CSV, as with sqlite3 -header -csv"),
    (b"\x89HDF", "an HDF5 file; export one table as CSV or Parquet"),
    (b"MATLAB ", "a MATLAB file; export one table as CSV with writetable"),
    (b"\x80\x04\x95", PICKLE),
    (b"\x80\x05\x95", PICKLE),
    (b"**COMPRESSED**", "a SAS CPORT file; restore it with PROC CIMPORT, and give the .sas7bdat file"),
    (b"%PDF-", "a PDF document; give the table that it was made from"),
];
const RDATA: &str = "an R workspace (.RData); in R, load it and export one table with write.csv";
const PICKLE: &str = "a Python pickle; in pandas, export it with to_csv or to_parquet";

impl Format {
    pub fn of(head: &[u8]) -> Result<Self> {
        let is_bzip2 = head.starts_with(b"BZh") && head.get(4..10) == Some(b"1AY&SY");
        let known = NOT_READ.iter().find(|(start, _)| head.starts_with(start)).map(|(_, what)| *what);
        if let Some(what) = known.or(is_bzip2.then_some(PACKED)) {
            return Err(Error::new(ErrorKind::File, format!("the file's format is not read: it is {what}")));
        }
        Ok(match head {
            // Up to Stata 12: the release, the byte order, and a file type of 1.
            [102..=115, 0..=2, 1, ..] => Self::Stata,
            _ if head.starts_with(b"PAR1") && head.contains(&0) => Self::Parquet,
            _ => READ.iter().find(|(start, _)| head.starts_with(start)).map_or(Self::Text, |(_, own)| *own),
        })
    }
}
