use super::{Diagnostic, Name};

catalog! {
    "Definitions, criteria and the dictionary";

    Error(Settings) malformed_expression(text: &str, character: usize, cause: &Diagnostic)
        "“{text}” cannot be read at character {character}, which is marked ▸. {cause}";
    Error(Column) unusable_expression(text: &str, character: usize, cause: &Diagnostic)
        "“{text}” cannot be worked out at character {character}, which is marked ▸. {cause}";
    Error(Settings) too_many_expressions(definitions: usize, criteria: usize)
        "A study may have at most {definitions} definitions and {criteria} criteria.";
    Note definition_without_name()
        "A definition begins with the column's name and one equals sign, as in bmi = weight / height^2.";
    Note expression_too_long(limit: usize)
        "An expression may have at most {limit} characters. Work it out in several definitions.";
    Note nested_too_deeply(limit: usize)
        "An expression may have at most {limit} levels of brackets, functions and operators. Work it out in several \
         definitions.";
    Note closing_quote_missing()
        "This quotation mark is never closed.";
    Note closing_bracket_missing()
        "A closing bracket is missing.";
    Note unopened_bracket()
        "This bracket closes none that was opened.";
    Note not_a_number(word: &str)
        "{word} is not a number. If it is a column's name, put backticks around it.";
    Note unknown_sign(sign: &str)
        "The sign {sign} has no meaning here. If it is part of a column's name, put backticks around the name.";
    Note value_expected()
        "A column, a number or a word in quotation marks is expected here.";
    Note operator_expected()
        "An operator is expected here. Write & for “and” and | for “or”, and put backticks around a name that has spaces.";
    Note single_equals()
        "To test whether two values are equal, write ==.";
    Note stray_comma()
        "A comma can only part a function's arguments. Write decimals with a point, and join conditions with &.";
    Note chained_comparison()
        "Two comparisons cannot share a value. Join them with &, as in age >= 18 & age < 65.";
    Note unknown_function(name: &str, known: &[impl Name])
        "There is no function {name}. The functions are {known:all}.";
    Note function_of_all_rows(name: &str, has_twin: bool)
        "{name} would look at other rows, and an expression may only compute on its own row.\
         {has_twin? To compare values within a row, use p{name}.}";
    Note wrong_arguments(example: &str)
        "The function does not take these arguments. Write it as in {example}.";
    Note unusable_breaks()
        "List two or more rising numbers at which to cut, as in c(0, 18, 65, Inf).";
    Note labels_and_breaks(labels: usize, groups: usize)
        "The cuts make {groups:group}, so they cannot have {labels:label}.";
    Note no_such_column(column: &str, nearest: &str)
        "There is no column {column}.{nearest? The nearest name is {nearest}.} A word that is not a column's name needs \
         quotation marks.";
    Note wrong_type(found: &str, needed: &str)
        "This is {found}, where {needed} is needed.";
    Note compared_with_missing()
        "A comparison with NA is never true. To test for a missing cell, write is.na(column).";
    Note too_many_words(column: &str, limit: usize)
        "{column} has over {limit} different words, which is too many for an expression.";
    Note not_a_date(column: &str, line: usize)
        "{column} is not a date on line {line}. A date needs a day, a month and a year of four digits. Correct the cell, \
         or list it as a missing value{--missing}.";
    Note ambiguous_dates(column: &str)
        "The dates in {column} could begin with the day or with the month. Say which, as in \
         as.Date({column}, \"%d/%m/%Y\").";
    Note impossible_dates(column: &str)
        "Some date in {column} does not exist, or the dates do not all have their day and month in the same order.";

    Error(Settings) not_a_dictionary()
        "The file is not a data dictionary. A dictionary has a row for each variable, under the headings name, label, \
         type, unit, levels, min, max and missing. REDCap's own dictionary is read too.";
    Error(Settings) dictionary_too_large(limit: usize)
        "A dictionary may have at most {limit} variables, and each may have as many levels. Its file may have at most 16 MB.";
    Error(Settings) unnamed_variable(line: usize)
        "Line {line} of the dictionary has no name. Give it one, or remove the line.";
    Error(Settings) repeated_variable(column: &str)
        "The dictionary has the name “{column}” twice, or has an empty name. Give each variable a name of its own.";
    Error(Settings) repeated_code(column: &str)
        "The dictionary gives two levels of {column} the same code. Give each level a code of its own.";
    Error(Settings) reversed_range(column: &str)
        "The dictionary's least value for {column} is above its greatest. Swap them.";
    Error(Settings) unreadable_limit(line: usize, column: &str, text: &str)
        "Line {line} of the dictionary has “{text}” for the range of {column}. Write one number under min and one under max, with no mark for thousands.";
    Error(Settings) unknown_variable_type(line: usize, column: &str, text: &str)
        "Line {line} of the dictionary gives {column} the type “{text}”. The types are number, yes/no, category, date and text.";
    Error(Settings) levels_of_yes_no(line: usize, column: &str)
        "Line {line} of the dictionary makes {column} a yes or no, but gives it other levels. Write them as in \
         1 = yes | 2 = no, or make it a category.";

    Error(TooFewRows) too_few_eligible(needed: usize)
        "Fewer than {needed} of the site's rows meet the criteria{--where}. Check that they suit the site's units, codes and spellings.";
    Error(Disclosure) cluster_redefined(column: &str)
        "The site's rules count the clusters of {column}, and a definition would replace that column. Ask for a plan \
         without the definition.";
    Error(Disclosure) expression_reads_people(column: &str)
        "{column} seems to identify rows or people, so a definition or a criterion that reads it could pick one out. If it \
         does not identify them, the site can say so{--not-personal column}.";
    Error(Changed) plan_lacks_own_cohort(expressions: &[impl Name])
        "The plan does not have the site's own {expressions:all}. Send the coordinator a description that was made with \
         the site's present definitions and criteria, and ask for a new plan.";
    Error(Message) described_otherwise(site: &str, cause: &Diagnostic)
        "The description of {site} does not suit this study. {cause}";
    Note criterion_not_in_study(criterion: &str)
        "It covers only the rows where {criterion}. Add that criterion to the study{--where criterion}, or ask the site \
         to describe its file again without it.";
    Note other_dictionary()
        "It was made with a dictionary, and the study has none or has one with other types, levels or codes. Give the \
         study the same dictionary{--dictionary}, or ask the site to describe its file again with the present one.";
    Note needs_new_description(column: &str)
        "It does not show what {column} will hold. Send the site the study's definitions, and ask it to describe its \
         file again with them{--define}.";
    Error(Column) column_needs_mending(column: &str, cause: &Diagnostic)
        "The study cannot go on until {column} is the same at every site. {cause}";
    Error(Column) definition_for_unknown_site(definition: &str, name: &str, known: &[impl Name])
        "The definition “{definition}” is for {name}, but there is no such site. The sites are {known}.";

    Warning variable_absent(column: &str, site: &str, source: &str, mend: &str)
        "Site {site} has no column {column}, which the study needs. \
         {source?If its column {source} holds the same thing, say so{--define mend}|If it has the same thing under \
         another name, say so{--define}}.";
    Warning type_differs(column: &str, site: &str, found: &str, wanted: &str, mend: &str)
        "{column} should be {wanted}, but at {site} it holds {found}. Convert it there{mend?{--define mend}|{--define}}.";
    Warning unit_differs(column: &str, site: &str, found: &str, wanted: &str, mend: &str)
        "{column} should be in {wanted}, but at {site} it is in {found}. Convert it there{mend?{--define mend}|{--define}}.";
    Warning unknown_levels(column: &str, site: &str, found: &[impl Name], wanted: &[impl Name], mend: &str)
        "At {site}, {column} has the {found#value|values} {found}, where the study has {wanted}. Check what the site's \
         values mean, and recode them{mend?{--define mend}|{--define}}.";
    Warning rare_unknown_levels(column: &str)
        "Some cells of {column} hold rare values that the dictionary does not list. Check them. Recode them{--define}, or \
         add them to the dictionary as levels or as codes for missing.";
    Warning out_of_range(column: &str, range: &str, mend: &str)
        "Some values of {column} are outside the dictionary's range of {range}, and are used as they are. They may be in \
         another unit, or be codes for missing. Convert the column, or make those values missing{--define mend}.";
    Warning undefined_values(column: &str, definition: &str)
        "“{definition}” gives no value in some rows although their cells are filled, so {column} is missing there. The \
         cause may be a logarithm of zero, a division by zero, a value outside the cuts, or a level that is not recoded.";
    Warning magnified_rows(column: &str)
        "The definition of {column} gives a few rows values of their own. A summary could give those values away, so \
         {column} is made missing in those rows.";
    Warning singles_out_rows(expression: &str)
        "A part of “{expression}” holds for only a few of this site's rows, or for all but a few. The site's counts could \
         then reveal something about those people. Answer only if the study needs it.";
    Warning absent_word(column: &str, word: &str)
        "No row has {word} in {column}, so that test is never true. Check the spelling.";
    Warning criterion_has_gaps(criterion: &str)
        "The criterion “{criterion}” cannot be judged for at least a tenth of the rows, because of missing cells. Those \
         rows are removed. To keep them, add a test such as | is.na(column).";
    Warning criteria_topped_up(rows: usize)
        "The criteria remove only a few rows, and the coordinator knows how many rows the file has. To hide those few, \
         the site removes others at random until {rows} are gone.";
    Warning computed_from_each_other(column: &str, is_response: bool, tied: &[impl Name])
        "The {is_response?response|exposure} {column} is tied by a definition to {tied}, which the model may adjust \
         for. That can hide every real effect. Unless you mean to adjust for {tied#it|them}, leave {tied#it|them} \
         out{--exclude tied}.";
    Error(Disclosure) near_repeat_by_imputing(term: &str, study: &str, response: &str)
        "The site's ledger refuses a near repeat. It summarised the same rows for study {study} (of {response}), and what \
         it now imputes for {term} differs from that in only a few rows. The two summaries together would give those rows \
         away. Repeat that study's settings exactly, or leave the term out of the model.";
    Error(Disclosure) near_repeat_by_definition(study: &str, response: &str)
        "The site's ledger refuses a near repeat. It summarised the same rows for study {study} (of {response}), and the \
         two studies' definitions treat only a few rows differently. The two summaries together would give those rows \
         away. Use the same definitions as that study did.";

    Note rare_word(column: &str, word: &str, rows: usize)
        "Fewer than {rows:row} have {word} in {column}, or none has. If you expected more, check the spelling.";
    Note described_before_criteria(sites: &[impl Name])
        "The plan was made from descriptions of the whole {sites#file|files} of {sites}, before the criteria. If the \
         criteria remove most rows, the plan will suit the rest better when the sites describe again with them{--where}.";
    Note not_in_dictionary(columns: &[impl Name])
        "{columns} {columns#is|are} not in the dictionary, and so {columns#is not a candidate|are not candidates}.";
    Note variables_at_no_site(columns: &[impl Name])
        "The dictionary has {columns}, but no such column was found. If a column holds the same thing under another name, say \
         so{--define}.";
}
