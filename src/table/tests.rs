use super::stream::TextStream;
use super::{Decimal, ReadOptions, Share, Table};
use crate::diagnostic::Error;
use crate::model::Kind;
use crate::stats::testing::seeded;
use proptest::prelude::*;
use std::io::Cursor;

fn read_with(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Table, Error> {
    super::read(&mut Cursor::new(bytes.as_ref()), options)
}

fn read(bytes: impl AsRef<[u8]>) -> Table {
    read_with(bytes, &ReadOptions::default()).unwrap()
}

fn numbers(table: &Table, name: &str) -> Result<Vec<f64>, (String, Option<usize>)> {
    let numbers = table.column(name).unwrap().numbers();
    numbers.map(|numbers| numbers.to_vec()).map_err(|problem| (problem.cause.code, problem.cause.line))
}

fn fault(code: &str, line: usize) -> Result<Vec<f64>, (String, Option<usize>)> {
    Err((code.to_owned(), Some(line)))
}

fn column_of(cells: &[&str]) -> Table {
    read(cells.iter().fold("x\ty\n".to_owned(), |text, cell| text + cell + "\t1\n"))
}

#[test]
fn numbers_are_read_in_every_common_spelling() {
    let spellings = [
        ("-21.419,06", -21419.06),
        ("1,234,567.5", 1_234_567.5),
        ("1 234,5", 1234.5),
        ("1'234.5", 1234.5),
        ("12,34,567", 1_234_567.0),
        ("1,5E-3", 0.0015),
        ("−4", -4.0),
        ("12.5%", 12.5),
        ("$1,200.50", 1200.5),
        ("-$3", -3.0),
        ("3,50\u{a0}€", 3.5),
        ("(7.25)", -7.25),
        ("\" 8 \"", 8.0),
        ("+.5", 0.5),
        ("1.234", 1.234),
        ("TRUE", 1.0),
        ("No", 0.0),
    ];
    for (cell, value) in spellings {
        assert_eq!(numbers(&column_of(&[cell]), "x"), Ok(vec![value]), "{cell}");
    }
}

#[test]
fn an_ambiguous_mark_is_settled_by_the_column_the_file_or_the_user_and_never_guessed() {
    assert_eq!(numbers(&column_of(&["1.234", "2,5"]), "x"), Ok(vec![1234.0, 2.5]));
    assert_eq!(numbers(&read("x;y\n1.234;0,5\n"), "x"), Ok(vec![1234.0]));
    assert_eq!(numbers(&read("x,y\n\"1,234\",0.5\n"), "x"), Ok(vec![1234.0]));
    assert_eq!(numbers(&column_of(&["7", "1,234"]), "x"), fault("ambiguous_mark", 3));
    assert_eq!(numbers(&read("x;y\n1.234;5\n"), "x"), fault("ambiguous_mark", 2));
    let comma = ReadOptions { decimal: Some(Decimal::Comma), ..ReadOptions::default() };
    assert_eq!(numbers(&read_with("x;y\n1.234;5\n", &comma).unwrap(), "x"), Ok(vec![1234.0]));
    assert_eq!(numbers(&column_of(&["1.5", "2,5"]), "x"), fault("both_decimal_marks", 3));
}

#[test]
fn a_stray_cell_is_reported_by_its_line_and_makes_no_category() {
    for stray in ["high", "Inf", "1e99", "12 kg", "1.2.3", "-"] {
        let table = column_of(&["1", "2", stray, "2", "1"]);
        assert_eq!(table.column("x").unwrap().kind(), Kind::Unreadable, "{stray}");
        assert_eq!(numbers(&table, "x"), fault("stray_text", 4), "{stray}");
    }
    assert!(numbers(&column_of(&["5%", "0.07"]), "x").is_err());
    assert!(numbers(&column_of(&["$5", "€7"]), "x").is_err());
}

#[test]
fn a_mark_settled_by_other_columns_brings_a_note() {
    assert_eq!(read("x;y\n1.234;0,5\n").notes[0].code, "inferred_thousands_mark");
}

#[test]
fn a_separator_inside_quotes_does_not_pass_for_the_delimiter() {
    assert_eq!(numbers(&read("y,x,\"tags; a\"\n1,2,\"a;b\"\n3,4,\"c;d\"\n"), "x"), Ok(vec![2.0, 4.0]));
}

#[test]
fn a_stray_word_is_reported_whatever_the_columns_name() {
    let table = read((0..50).fold("NO,y\nerr,1\n".to_owned(), |text, row| text + &format!("{row}.5,1\n")));
    assert_eq!(table.column("no").unwrap().kind(), Kind::Unreadable);
}

#[test]
fn every_word_for_missing_is_missing() {
    let table = column_of(&["1", "", "NA", "nan", "N/A", "NULL", ".", "?", "2"]);
    assert_eq!(table.column("x").unwrap().missing, [1, 2, 3, 4, 5, 6, 7]);
    let options = ReadOptions { missing: vec!["-999".into(), "Unknown".into()], ..ReadOptions::default() };
    assert_eq!(
        read_with("x,y\n-999,1\n3,1\nunknown,1\n", &options).unwrap().column("x").unwrap().missing,
        [0, 2]
    );
}

#[test]
fn a_broken_file_is_refused_by_line_and_cause() {
    let refusals = [
        ("", "empty_file", None),
        ("a,b\n", "no_rows", None),
        ("a\n1\n2\n3\n", "no_columns", None),
        ("1,2\n3,4\n", "no_header", Some(1)),
        ("a,b,c\n1,2,3\n4,5,6\n7,8\n", "too_few_fields", Some(4)),
        ("a,b\n1,2\n3,4\n5,6,7\n8,9\n", "too_many_fields", Some(4)),
        ("a,b\n1,2\n\"3,4\n5,6\n", "unclosed_quote", Some(3)),
        ("a,b,c\n1,2,3\n4,\"x,6\n7,y\",9\n", "unclosed_quote", Some(3)),
        ("y,x,\n1,2,\n3,1,234.5\n5,6,\n", "too_many_fields", Some(3)),
        ("Ann,London,NA\nBo,Leeds,4\n", "no_header", Some(1)),
        ("a,b,A\n1,2,3\n", "repeated_heading", None),
        ("g,b\nx,2\ny,3\nTotal,5\n", "totals_row", Some(4)),
        ("PK\x03\x04\0\0", "zip_not_workbook", None),
    ];
    for (text, code, line) in refusals {
        let error = read_with(text, &ReadOptions::default()).err().unwrap();
        assert_eq!((error.code(), error.line()), (code, line), "{text:?}");
    }
}

#[test]
fn too_wide_a_file_is_refused() {
    let header: Vec<String> = (0..5100).map(|j| format!("x{j}")).collect();
    let read = read_with(header.join(",") + "\n" + &"1,".repeat(5099) + "1\n", &ReadOptions::default());
    assert_eq!(read.err().unwrap().code(), "too_many_columns");
}

#[test]
fn too_long_a_file_is_refused_from_its_start() {
    /// Claims to be a terabyte.
    struct Endless(Cursor<String>);
    impl std::io::Read for Endless {
        fn read(&mut self, out: &mut [u8]) -> std::io::Result<usize> {
            self.0.read(out)
        }
    }
    impl std::io::Seek for Endless {
        fn seek(&mut self, to: std::io::SeekFrom) -> std::io::Result<u64> {
            if matches!(to, std::io::SeekFrom::End(_)) { Ok(1 << 40) } else { self.0.seek(to) }
        }
    }
    let error = super::read(&mut Endless(Cursor::new("a,b\n1,2\n3,4\n".into())), &ReadOptions::default())
        .err()
        .unwrap();
    assert_eq!(error.code(), "table_too_large");
}

#[test]
fn quoted_line_ends_survive_the_cuts_between_pieces() {
    let rows = (0..150_000).map(|row| format!("{row}.5,\"one\r\ntwo, \"\"{}\"\"\r\nthree\"\r\n", row % 3));
    let table = read("x,note\r\n".to_owned() + &rows.collect::<String>());
    assert_eq!(numbers(&table, "x"), Ok((0..150_000).map(|row| f64::from(row) + 0.5).collect()));
    assert_eq!(table.column("note").unwrap().levels(9).unwrap().counts, [50_000; 3]);
}

#[test]
fn the_table_does_not_depend_on_how_the_bytes_arrive() {
    let row = |i: usize| format!("{},\"é\r\n{}\",{}.25,w{}\r\n", i * 7919, i % 5, i % 1000, i % 3);
    let text = "\u{feff}a,b,c,d\r\n".to_owned() + &(0..90_000).map(row).collect::<String>();
    for most in [1, 4099, 1 << 18, usize::MAX] {
        let (mut stream, mut rest) =
            (TextStream::new(0, ReadOptions::default(), None).ok().unwrap(), text.as_bytes());
        while !rest.is_empty() {
            let length = stream.space().len().min(rest.len()).min(most);
            stream.space()[..length].copy_from_slice(rest.split_off(..length).unwrap());
            assert!(stream.advance(length).is_ok());
        }
        let table = stream.finish().ok().unwrap();
        assert_eq!(numbers(&table, "a"), Ok((0..90_000).map(|i| f64::from(i * 7919)).collect()));
        assert_eq!(table.digest, read(&text).digest);
    }
}

#[test]
fn a_column_of_too_many_words_keeps_the_fingerprint_that_format_1_studies_saved() {
    let rows: String = (0..6000).map(|i| format!("{},p{i}\n", i % 7)).collect();
    for repeats in ["1,\"p3\"\n2, p4\n3,P5\n4,p6\n", "1,p3\n2,p4\n3,P5\n4,p6\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n"]
    {
        let digest = read(format!("y,patient\n{rows}{repeats}")).digest;
        assert_eq!(crate::wire::short_hash(&digest.to_string()), "a01ec9808f9bc506d198622bb44376bb");
    }
}

#[test]
fn shares_divide_the_rows_between_them() {
    let text = (0..300)
        .fold("x,g\n".to_owned(), |text, row| text + &format!("{row},{}\n", ["a", " B", "b"][row % 3]));
    let of = |share| {
        numbers(
            &read_with(&text, &ReadOptions { share: Some(share), ..ReadOptions::default() }).unwrap(),
            "x",
        )
        .unwrap()
    };
    assert_eq!(of(Share::Column { column: "G".into(), level: "b".into() }).len(), 200);
    let mut all: Vec<f64> = (0..4).flat_map(|part| of(Share::Random { part, parts: 4, seed: 9 })).collect();
    all.sort_by(f64::total_cmp);
    assert_eq!(all, (0..300).map(f64::from).collect::<Vec<_>>());
}

#[test]
fn a_workbook_reads_as_its_text_would() {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    workbook.add_worksheet().write(0, 0, "Notes").unwrap();
    let sheet = workbook.add_worksheet();
    sheet.write(0, 0, "A title").unwrap().write_row(2, 1, ["dose", "arm", "ill"]).unwrap();
    sheet.write(3, 1, 1.234).unwrap().write(3, 2, "a \"b\"").unwrap().write(3, 3, true).unwrap();
    sheet.write(4, 2, "c").unwrap().write(4, 3, false).unwrap();
    assert_eq!(
        read(workbook.save_to_buffer().unwrap()).digest,
        read("dose,arm,ill\n1.234,\"a \"\"b\"\"\",true\n,c,false\n").digest
    );
}

#[derive(Debug, Clone)]
struct Spelling {
    delimiter: u8,
    line_end: &'static str,
    encoding: u8,
    decimal_comma: bool,
    thousands: bool,
    quote_all: bool,
    padded: bool,
    preamble: u8,
    row_names: bool,
    trailing: bool,
    empty_rows: bool,
    missing: &'static str,
}

fn spellings() -> impl Strategy<Value = Spelling> {
    let words = (
        prop::sample::select(&b",;\t"[..]),
        prop::sample::select(&["\n", "\r\n", "\r"][..]),
        prop::sample::select(&["", "NA", "null", "?"][..]),
    );
    (words, 0..5_u8, 0..3_u8, any::<[bool; 7]>()).prop_map(
        |((delimiter, line_end, missing), encoding, preamble, flags)| {
            let [decimal_comma, thousands, quote_all, padded, row_names, trailing, empty_rows] = flags;
            Spelling {
                delimiter,
                line_end,
                encoding,
                decimal_comma,
                thousands,
                quote_all,
                padded,
                preamble,
                row_names,
                trailing,
                empty_rows,
                missing,
            }
        },
    )
}

const LEVELS: [&str; 3] = ["Zürich", "Genève; Süd", "say \"größer\", bitte"];

impl Spelling {
    fn number(&self, cents: Option<i32>) -> String {
        let Some(cents) = cents else { return self.missing.to_owned() };
        let whole = cents.unsigned_abs() as usize / 100;
        let whole = if self.thousands { crate::text::names::grouped(whole) } else { whole.to_string() };
        let text = format!("{}{whole}.{:02}", if cents < 0 { "-" } else { "" }, cents.abs() % 100);
        if self.decimal_comma { text.replace(',', "_").replace('.', ",").replace('_', ".") } else { text }
    }

    fn write(&self, rows: &[(Option<i32>, i32, usize)]) -> Vec<u8> {
        let header = ["Größe, cm".to_owned(), "price".to_owned(), "city".to_owned()];
        let records = rows
            .iter()
            .map(|(a, b, level)| [self.number(*a), self.number(Some(*b)), LEVELS[*level].to_owned()]);
        let mut text = [
            String::new(),
            format!("sep={}{}", char::from(self.delimiter), self.line_end),
            format!("Export{0}{0}", self.line_end),
        ][usize::from(self.preamble)]
        .clone();
        for (index, cells) in [header].into_iter().chain(records).enumerate() {
            let name = self.row_names.then(|| if index == 0 { String::new() } else { index.to_string() });
            let cells = cells.map(|cell| if self.padded { format!(" {cell}  ") } else { cell });
            let style = if self.quote_all { csv::QuoteStyle::Always } else { csv::QuoteStyle::Necessary };
            let mut writer = csv::WriterBuilder::new()
                .delimiter(self.delimiter)
                .quote_style(style)
                .from_writer(Vec::new());
            writer
                .write_record(name.into_iter().chain(cells).chain(self.trailing.then(String::new)))
                .unwrap();
            text += String::from_utf8(writer.into_inner().unwrap()).unwrap().trim_end_matches('\n');
            text += &self.line_end.repeat(1 + usize::from(self.empty_rows && index % 3 == 1));
        }
        match self.encoding {
            0 => text.into_bytes(),
            1 => format!("\u{feff}{text}").into_bytes(),
            2 => format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            3 => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            _ => text.chars().map(|c| c as u8).collect(),
        }
    }
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn a_table_in_any_spelling_reads_back(
        spelling in spellings(),
        rows in prop::collection::vec((prop::option::of(-999_999_999..999_999_999), -99_999..99_999, 0..3_usize), 2..30),
    ) {
        let table = read(spelling.write(&rows));
        prop_assert_eq!((table.rows, table.columns.len()), (rows.len(), 3));
        prop_assert_eq!(numbers(&table, "PRICE"), Ok(rows.iter().map(|row| f64::from(row.1) / 100.0).collect()));
        let sizes: Vec<(usize, f64)> = rows.iter().enumerate().filter_map(|(at, row)| Some((at, f64::from(row.0?) / 100.0))).collect();
        prop_assert_eq!(table.column("größe, cm").unwrap().number_cells().collect::<Vec<_>>(), sizes);
        let cities = table.column("city").unwrap().levels(9).unwrap();
        prop_assert!(cities.codes.iter().zip(&rows).all(|(code, row)| cities.names[usize::from(*code) - 1] == LEVELS[row.2]));
    }

    #[test]
    fn plain_decimals_are_read_to_the_last_bit(cells in prop::collection::vec("-?[0-9]{1,10}(\\.[0-9]{0,18})?(e-?[0-9])?", 20)) {
        let expected: Vec<u64> = cells.iter().map(|cell| cell.parse::<f64>().unwrap().to_bits()).collect();
        let found = numbers(&column_of(&cells.iter().map(String::as_str).collect::<Vec<_>>()), "x").unwrap();
        prop_assert_eq!(found.iter().map(|number| number.to_bits()).collect::<Vec<_>>(), expected);
    }

    #[test]
    fn the_quick_reader_takes_only_what_the_standard_one_does(
        before in "[0-9.,-]{17}",
        cell in prop_oneof!["[0-9.0-9e0-9-]{0,20}", "-?0\\.0{0,9}[0-9]{12,17}", "-?[0-9]{0,17}\\.?[0-9]{0,17}"],
    ) {
        let text = format!("{before},{cell},");
        if let Some((value, has_point)) = super::decimal::short_decimal(text.as_bytes(), 18..text.len() - 1) {
            prop_assert_eq!((Ok(value.to_bits()), has_point), (cell.parse().map(f64::to_bits), cell.contains('.')));
        } else {
            let digits = cell.strip_prefix('-').unwrap_or(&cell).replacen('.', "", 1);
            prop_assert!(digits.len() > 15 || digits.parse::<u64>().is_err(), "{} is short", cell);
        }
    }

    #[test]
    fn arbitrary_bytes_give_a_sound_table_or_an_error(
        header in prop::sample::select(&["", "a,b\n", "a;b;c\r\n", "sep=;\n", "\u{feff}", "PK\x03\x04"][..]),
        body in prop_oneof![any::<Vec<u8>>(), "[0-9,,,;.\"\n\n\r\t e%$€()a-]{0,80}".prop_map(String::into_bytes)],
    ) {
        for column in read_with([header.as_bytes(), &body].concat(), &ReadOptions::default()).map_or(Vec::new(), |table| table.columns) {
            column.kind();
            prop_assert!(column.number_cells().all(|(_, number)| number.is_finite()));
        }
    }
}
