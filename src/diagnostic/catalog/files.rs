use super::{Diagnostic, Name};

catalog! {
    "Reading a file";

    Error(Io) source_failed(detail: &str)
        "The file could not be read: {detail}.";
    Error(File) empty_file()
        "The file is empty.";
    Error(File) no_rows(is_split: bool)
        "{is_split?No row of the file is in this share of it. Split it into fewer sites.|The file has a header but no rows.}";
    Error(File) binary_file()
        "The file is not text, and it is in no format that fedquant reads. Export it as CSV.";
    Error(File) unsupported_format(cause: &Diagnostic)
        "The file's format is not read. {cause}";
    Note format_of_a_program(format: &str)
        "It is {format}. Open it in the program that it is meant for, and export one table as CSV.";
    Note format_rds()
        "It is an R object (.rds). In R, export it with write.csv(readRDS(\"data.rds\"), \"data.csv\", row.names = FALSE).";
    Note format_rdata()
        "It is an R workspace (.RData). In R, load it and export one table with write.csv.";
    Note format_packed()
        "It is compressed with bzip2, xz or zstd. Unpack it first. If it is R's, export it there with write.csv.";
    Note format_arrow()
        "It is an Arrow or Feather file. Save it as Parquet or CSV, as with pandas.read_feather(…).to_parquet(…).";
    Note format_sqlite()
        "It is an SQLite database. Export one table as CSV, as with sqlite3 -header -csv.";
    Note format_pickle()
        "It is a Python pickle. In pandas, export it with to_csv or to_parquet.";
    Note format_cport()
        "It is a SAS CPORT file. Restore it with PROC CIMPORT, and give the .sas7bdat file.";
    Note format_pdf()
        "It is a PDF document. Give the table that it was made from.";
    Error(NeedsConversion) needs_conversion()
        "The file needs converting to UTF-8 text.";
    Error(File) invalid_text()
        "The file is not valid text. Save it again as CSV in UTF-8, or name its encoding{--encoding}.";
    Error(File) utf32_file()
        "The file is in UTF-32, which is not read. Save it as UTF-8.";
    Error(File) damaged_file(format: &str)
        "The file is damaged or cut short, and is not a readable {format}. Copy it again, or save it again.";

    Error(File) compressed_twice()
        "The file is compressed twice. Unpack it first.";
    Error(File) zip_not_workbook()
        "The file is a zip archive but not a readable .xlsx or .ods workbook. Unpack it, or save it again as .xlsx or CSV.";
    Error(File) locked_workbook()
        "The workbook has a password. Save it without one, or save it as CSV.";
    Error(File) disordered_cells(line: usize)
        "The cells of row {line} are out of order. Open the workbook and save it again.";
    Error(File) several_tables()
        "The transport file holds several tables. Export one table alone.";
    Error(File) several_sheets(sheets: &[impl Name])
        "The workbook has tables on the sheets {sheets}. Choose one{--sheet}.";
    Error(File) unknown_sheet(sheet: &str, sheets: &[impl Name])
        "The workbook has no table on a sheet {sheet}. Its sheets are {sheets}.";
    Error(File) no_table_in_workbook()
        "No sheet of the workbook has a table of at least two columns.";
    Error(File) no_columns()
        "No columns were found. The file needs at least two, separated by commas, semicolons, tabs or spaces.";
    Error(File) empty_line_in_one_column(line: usize)
        "Line {line} is empty, and in a file of one column that could be a missing value. Write NA there, or remove the line.";
    Error(File) one_column_file()
        "The file needs at least two columns.";
    Error(Column) one_column_table()
        "The table needs at least two columns.";
    Error(File) no_header(line: usize)
        "Line {line} holds numbers or other data where the column names should be. Add a header line with names.";
    Error(File) long_first_line()
        "The first line is longer than the limit of 1 MB, so the file does not look like a table.";
    Error(File) unclosed_quote(line: usize)
        "Line {line} opens a quote (\") that is not closed where its cell ends, or the cell is too long to read. Close the \
         quote or remove it.";
    Error(File) too_few_fields(line: usize, fields: usize, expected: usize)
        "Line {line} has {fields:field} but the header has {expected}. Complete the line, or remove it if it is a note or \
         was cut off.";
    Error(File) too_many_fields(line: usize, fields: usize, expected: usize)
        "Line {line} has {fields:field} but the header has {expected}. Put quotes around any cell that has the separator \
         in it, such as a decimal comma.";
    Error(File) totals_row(line: usize)
        "Line {line} is a row of totals or means, not of data. Remove it.";
    Error(File) repeated_heading(column: &str, first: usize, second: usize)
        "Columns {first} and {second} are both named {column}. Rename one of them.";
    Error(Column) repeated_column(column: &str)
        "Two columns are named {column}. Rename one of them.";
    Error(Column) unnamed_column(position: usize)
        "Column {position} has no name. Give it one.";
    Error(Column) uneven_columns(column: &str, rows: usize, first: &str, expected: usize)
        "Column {column} has {rows:row}, but {first} has {expected}. All columns must have the same length.";
    Error(Column) unknown_excluded_column(column: &str, known: &[impl Name])
        "There is no column {column} to keep out. The columns are {known}.";
    Error(Limit) too_many_columns(columns: usize, limit: usize)
        "The file has {columns:column}, past the limit of {limit}. Remove some columns.";
    Error(Limit) table_too_large(rows: usize, columns: usize, most_rows: usize, most_columns: usize, most_cells: usize)
        "The table has about {rows:row} of {columns:column}. That is past the limit of {most_rows} rows, {most_columns} \
         columns and {most_cells} cells a site. Remove columns that are not needed, or divide the rows among sites.";
    Error(Limit) file_too_large()
        "The file is past the size limit of 1 GB for its format. Save it as CSV.";
    Error(Limit) unpacks_too_large()
        "The file unpacks to more than the size limit allows. Remove columns that are not needed, or divide the rows \
         among sites.";
    Error(Limit) workbook_too_large(has_long_strings: bool)
        "The workbook is too large: its {has_long_strings?shared strings|contents} unpack to more than the size limit \
         allows. Save the sheet as CSV.";

    Warning possible_totals_row(line: usize)
        "Line {line} is labelled as a total or a mean, and is read as data. If it is not a person's row, remove it.";
    Warning options_for_unknown_columns(columns: &[impl Name])
        "The options for reading name {columns:all}, but the file has no such column. Check the spelling.";
    Warning many_duplicate_rows(duplicates: usize, rows: usize)
        "{duplicates} of the site's {rows:row} are duplicates, equal to an earlier row in every measurement. If they are \
         the same people twice, the intervals are too short. To count each once, skip the duplicates{--skip=duplicates}.";

    Warning stacked_imputations(column: &str)
        "The file seems to hold stacked imputations: {column} numbers several copies of the same people. Every copy is \
         read as new people, so the intervals are far too short. Export the original rows alone, without the imputed copies.";
    Warning repeats_read()
        "Most of this REDCap export's rows are repeats of an instrument. They are read with the rest, so the other \
         instruments' columns have too many gaps to be used. To use those columns, skip the repeats{--repeats=skip}. If \
         the study is about the repeats, say so{--repeats=keep}.";

    Note repeats_skipped()
        "This REDCap export has a further row for each repeat of an instrument. Those rows are skipped. If the study is \
         about them, keep them{--repeats=keep}.";
    Note duplicate_rows(duplicates: usize, rows: usize)
        "{duplicates} of the site's {rows:row} {duplicates#is a duplicate|are duplicates}, equal to an earlier row in \
         every measurement. Duplicates are used, unless the site skips them{--skip=duplicates}.";
    Note duplicates_skipped(rows: usize)
        "{rows:row} {rows#was|were} skipped, because {rows#it repeats an earlier row|they repeat earlier rows}.";
    Note guessed_encoding(encoding: &str)
        "The file is not UTF-8 and is read as {encoding}. If names look wrong, set its encoding{--encoding}.";
    Note text_above_header(line: usize)
        "The header is on line {line}. The text above it is skipped.";
    Note rows_of_labels(rows: usize)
        "The header is followed by {rows:row} of labels or units, which {rows#is|are} skipped.";
    Note footer_skipped(rows: usize)
        "{rows?{rows:row} at the foot of the file {rows#was|were}|The rows at the foot of the file were} skipped, as \
         means, totals or the like.";
    Note unnamed_column_left_out(position: usize)
        "Column {position} has no name and {position#is taken for row names|is left out}.";
    Note duplicate_column(column: &str)
        "Column {column} is there twice with the same cells. The duplicate is set aside.";
    Note nested_columns(columns: usize)
        "The file has {columns:column} of lists or records. Such columns are not read.";
    Note sheet_chosen(sheet: &str)
        "The table is read from the sheet {sheet}.";
    Note hidden_rows_read(rows: usize)
        "The sheet has {rows:row} hidden or filtered out. Hidden rows are read with the rest. If they are not meant to \
         count, skip them{--skip=hidden}.";
    Note hidden_rows_skipped(rows: usize)
        "The sheet has {rows:row} hidden or filtered out. Hidden rows are not read.";

    Error(Column) unknown_split_column(column: &str)
        "There is no column {column} to split by.";
    Error(Column) split_by_people(column: &str, cause: &Diagnostic)
        "Column {column} cannot name sites. {cause}";
    Error(Column) split_levels_out_of_range(column: &str, levels: usize, limit: usize)
        "{column} has {levels:level} with enough rows for a site, and a split needs from 2 to {limit}. Split by another \
         column.";
    Error(Column) split_scatters_clusters(column: &str, cluster: &str)
        "A split by {column} would scatter the clusters of {cluster} over the sites. Each cluster must lie at one site.";
    Error(Settings) random_split_of_clusters()
        "A split at random would scatter each cluster over the sites. Split by a column, or leave the file whole.";
    Error(Settings) random_split_of_duplicates()
        "Duplicates cannot be skipped in a split at random, because it parts them. Remove them from the file.";
    Error(Settings) split_of_several_files()
        "Only one file can be split into sites.";
    Warning rows_lost_in_split(rows: usize, column: &str)
        "No site gets {rows:row} in which {column} is missing or too rare. The result leaves those rows out.";
}
