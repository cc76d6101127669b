use super::{Diagnostic, Name};

catalog! {
    "A column's cells";

    Error(Column) unreadable_column(column: &str, cause: &Diagnostic)
        "Column {column} cannot be read as numbers. {cause}";
    Error(Column) unusable_column(column: &str, cause: &Diagnostic)
        "Column {column} cannot be used as it is. {cause}";
    Note no_values()
        "It has no values.";
    Note stray_text(line: usize, is_infinite: bool, cells: usize)
        "Line {line} holds {is_infinite?a number that is infinite or beyond ±1e60|text where a number is expected}\
         {cells? (one of {cells} such cells)}. Correct it, list it as a missing value{--missing}, or make the column a \
         category{--categorical}.";
    Note infinite_number(line: usize)
        "Row {line} holds a number that is infinite or beyond ±1e60. Correct it.";
    Note repeated_header(line: usize)
        "Line {line} repeats the header, as if two files were joined. Remove it, and check that no rows appear twice.";
    Note detection_limit(line: usize, column: &str, has_number: bool, has_few_values: bool)
        "Line {line} holds a limit, such as <2 or 90+, in place of a number. Such cells are the lowest or highest values, so the analysis needs their \
         rows. Write a number for them, such as half of a lower limit\
         {has_number?, or read each as the limit itself{--at-limit column}}.\
         {has_few_values? If these are bands of answers, make the column a category{--categorical column}.}";
    Note several_units(line: usize)
        "{line?Line {line} and others hold numbers with|Its numbers have} different units. Write them all in one unit.";
    Note several_signs(line: usize)
        "Line {line} has another currency or percent sign than the lines above. Use one unit.";
    Note some_percent_signs()
        "Some numbers have a percent sign and some do not. Write them all in one way.";
    Note comma_stored_as_text(line: usize)
        "Line {line} holds a number stored as text, with a decimal comma among decimal points. Make it a number.";
    Note thousands_stored_as_text(line: usize)
        "Line {line} holds a number stored as text, whose mark would make it a thousand times the numbers around it. Make \
         it a number. If it really is that large, name the decimal mark{--decimal}.";
    Note both_decimal_marks(first: usize, line: usize, has_point_first: bool)
        "Line {first:plain} has a decimal {has_point_first?point|comma} but line {line} has a decimal \
         {has_point_first?comma|point}. Use one of them.";
    Note other_decimal_mark(line: usize)
        "Line {line} has another decimal mark than the one that was chosen.";
    Note ambiguous_mark(line: usize)
        "The mark in the number on line {line} could be a decimal or a thousands mark. Say whether the decimal mark is a \
         point or a comma{--decimal}.";
    Note unsaved_formula(line: usize, column: &str)
        "Line {line} has a formula with no saved value. Open the workbook in a spreadsheet program and save it, which \
         works out the values. Or leave the column out{--exclude column}.";
    Note unsupported_cells(column: &str)
        "Its cells are not single numbers, words or dates. Convert it, or leave it out{--exclude column}.";
    Note stands_for_people(cause: &Diagnostic)
        "It looks as if it stands for single people. {cause} If it does not stand for people, the site can say \
         so{--not-personal}.";
    Note holds_email_addresses()
        "It holds e-mail addresses.";
    Note holds_names()
        "Its values look like people's names.";
    Note holds_long_numbers()
        "Its values are long numbers, as dates of birth and record numbers are.";
    Note heading_of_people()
        "Its heading says so.";
    Note many_small_levels(are_names: bool)
        "It has many {are_names?names or codes|values} with a few rows each.";
    Error(Limit) too_many_levels(column: &str, limit: usize)
        "Column {column} has too many values for a category, past the limit of {limit}.";

    Warning missing_codes(column: &str, codes: &[impl Name], entries: &[impl Name])
        "{codes:all} in {column} {codes#looks like a code|look like codes} for missing, and {codes#is read as a number|are \
         read as numbers}. If {codes#it is a code|they are codes}, say so{--missing entries}.";
    Warning rare_missing_code(column: &str)
        "A few cells of {column} hold what looks like a code for missing, and are read as numbers. They are too few for \
         the code to be named in a message. The site is shown the code, and can list it as missing{--missing}.";
    Warning level_read_as_missing(column: &str, level: &str, entry: &str)
        "{level} in {column} is read as missing, so those rows are dropped, but it looks like the column's other levels. \
         If it is a level, keep it{--not-missing entry}.";
    Warning doubtful_thousands_mark(column: &str, line: usize)
        "The mark in {column} on line {line} is read as a thousands mark, which makes the number far larger than the \
         numbers without one. If it is a decimal mark, correct it, or leave the column out{--exclude column}.";
    Warning commas_read_as_decimals(column: &str)
        "The commas in {column} are read as decimal marks, but each could part two ticked answers. If they do, make the \
         column a category{--categorical column}.";
    Warning values_near_zero(column: &str)
        "The values of {column} are all so near zero that they cannot be told apart. It is treated as constant, and is \
         never selected. Write it in units that give larger numbers.";
    Warning numbers_typed_as_text(column: &str)
        "{column} has the type of text, though most of its values look like numbers. If they are measurements, convert it.";

    Warning text_read_as_numbers(column: &str)
        "The file declares {column} to be text, but it holds many different numbers, so it is read as numbers. If they are \
         codes, make it a category{--categorical column}. If they are measurements, say so{--unlabelled column}.";
    Warning codes_read_as_numbers(column: &str)
        "{column} is read as a quantity, but its name says that its numbers are codes. If they only name groups, make it \
         a category{--categorical column}.";
    Warning declared_weights(column: &str)
        "The file says that its rows are weighted by {column}, but this study does not weight them. If those are sampling \
         weights, name them{--weights column}. If the study should not be weighted, leave the column out{--exclude column}.";
    Warning merged_labels(column: &str)
        "Several values of {column} have the same label, so they are read as one level. If they are different points of \
         a scale, read the column by its numbers{--unlabelled column}.";
    Warning merged_cases(column: &str)
        "Some values of {column} differ only in letter case, so they are read as one level. They look like genotypes, in \
         which the case is the meaning. If so, give them names that differ in more than case.";
    Warning masked_ages(column: &str)
        "Some values of {column} are far above any real age. They look like masked ages, which some databases write for \
         people over 89. Read as they are, they distort the slope. Replace them with 90, as pmin({column}, 90) does{--define}.";

    Note commas_read_as_answers(column: &str)
        "{column} has cells with two numbers and a comma. These are read as several ticked answers, so the column is a \
         category. If they are decimals, name the decimal mark{--decimal=comma}.";
    Note inferred_thousands_mark(column: &str)
        "The mark in {column} is read as a thousands mark, because the file's other columns have the other decimal mark.";
    Note numbers_with_unit(column: &str)
        "{column} is read as numbers with a unit. If its values are names, make it a category{--categorical column}.";
    Note durations_in_hours(column: &str)
        "{column} holds durations, which are read in hours.";
    Note partly_labelled(column: &str)
        "Only some values of {column} have labels, so it is read as numbers.";
}
