//! What a file is, by its first bytes. Its name plays no part.

use crate::diagnostic::{Diagnostic, Result, catalog};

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

type Advice = fn() -> Diagnostic;

/// The first bytes of formats that are not read, and what to do about each.
const NOT_READ: [(&[u8], Advice); 14] = [
    (b"X\n\0\0\0", catalog::format_rds),
    (b"B\n\x03\0\0", catalog::format_rds),
    (b"RDX2\n", catalog::format_rdata),
    (b"RDX3\n", catalog::format_rdata),
    (b"\xfd7zXZ\0", catalog::format_packed),
    (b"\x28\xb5\x2f\xfd", catalog::format_packed),
    (b"ARROW1\0", catalog::format_arrow),
    (b"SQLite format 3\0", catalog::format_sqlite),
    (b"\x89HDF", || catalog::format_of_a_program("an HDF5 file")),
    (b"MATLAB ", || catalog::format_of_a_program("a MATLAB file")),
    (b"\x80\x04\x95", catalog::format_pickle),
    (b"\x80\x05\x95", catalog::format_pickle),
    (b"**COMPRESSED**", catalog::format_cport),
    (b"%PDF-", catalog::format_pdf),
];

impl Format {
    pub fn of(head: &[u8]) -> Result<Self> {
        let is_bzip2 = head.starts_with(b"BZh") && head.get(4..10) == Some(b"1AY&SY");
        let known = NOT_READ.iter().find(|(start, _)| head.starts_with(start)).map(|(_, what)| *what);
        if let Some(what) = known.or(is_bzip2.then_some(catalog::format_packed)) {
            return Err(catalog::unsupported_format(&what()));
        }
        Ok(match head {
            // Up to Stata 12: the release, the byte order, and a file type of 1.
            [102..=115, 0..=2, 1, ..] => Self::Stata,
            _ if head.starts_with(b"PAR1") && head.contains(&0) => Self::Parquet,
            _ => READ.iter().find(|(start, _)| head.starts_with(start)).map_or(Self::Text, |(_, own)| *own),
        })
    }
}
