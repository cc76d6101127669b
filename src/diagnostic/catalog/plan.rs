use super::{Diagnostic, Name};

catalog! {
    "Making the plan";

    Error(Column) unknown_column(column: &str, at: &[impl Name], known: &[impl Name], looks_derived: bool)
        "There is no column {column}{at? at {at}}.{known? The columns are {known}.}\
         {looks_derived? A derived term is written log(A), log2(A), log10(A), log(A+1), sqrt(A), A^2, A:B or spline(A).}";
    Error(Column) absent_response(column: &str, sites: &[impl Name])
        "The response {column} is absent or empty at {sites:site}. Check its name and its cells there.";
    Error(Column) response_not_numbers(column: &str, sites: &[impl Name], could_be_labels: bool)
        "The response {column} holds text or dates at {sites:site}. Choose a column of numbers.{could_be_labels? If its \
         text stands for numbers, as labels in a Stata or SPSS file do, read the numbers{--unlabelled column}.}";
    Error(Column) absent_sampling_column(column: &str, role: &str, sites: &[impl Name])
        "Column {column}, which holds the {role}, is absent or empty at {sites:site}. Check its name and its cells there.";
    Error(Column) weights_not_numbers(column: &str, sites: &[impl Name])
        "Some weights in {column} are not numbers at {sites:site}. Give every row a weight, with 0 for a row that is not \
         to count.";
    Error(Column) numbers_and_text(column: &str, with_numbers: &[impl Name], with_text: &[impl Name], could_be_labels: bool)
        "Column {column} holds numbers at {with_numbers} but text at {with_text}. Write it the same way everywhere{--define}, make \
         it a category{--categorical}, or leave it out{--exclude column}.{could_be_labels? If its text stands for \
         numbers, as labels in a Stata or SPSS file do, read the numbers{--unlabelled column}.}";
    Error(Column) truths_and_numbers(column: &str, with_truths: &[impl Name], with_numbers: &[impl Name])
        "Column {column} holds yes or no at {with_truths} but numbers other than 0 and 1 at {with_numbers}. Write it the \
         same way everywhere{--define}, or leave it out{--exclude column}.";
    Error(Column) cannot_be_category(column: &str, site: &str, cause: &Diagnostic)
        "Column {column} cannot be a category at site {site}. {cause}";
    Error(Column) levels_not_described(column: &str, sites: &[impl Name])
        "The description from {sites:site} has no levels for {column}. Describe the file again with that column as a \
         category{--categorical}.";
    Error(Column) cannot_keep(column: &str, cause: &Diagnostic)
        "Column {column} cannot be kept in the model. {cause}";
    Error(Column) no_candidates(causes: &[Diagnostic])
        "No column is left to explain the response with.{causes? {causes}}";
    Error(Column) term_of_response(term: &str, column: &str)
        "{term} cannot explain the response, which is made from {column}.";
    Error(Column) term_of_unusable_column(term: &str, column: &str, cause: &Diagnostic)
        "{term} cannot be derived, because column {column} cannot be used. {cause}";
    Error(Column) function_of_category(term: &str, column: &str)
        "{term} cannot be derived, because {column} is a category, which has no logarithm, power or curve.";
    Error(Column) term_of_excluded_column(term: &str, column: &str)
        "{term} cannot be derived. It would bring {column} into the model, but that column is left out.";
    Error(Column) spline_of_two_values(term: &str, column: &str)
        "{term} cannot be derived, because {column} has only two values. Use {column} as it is.";
    Error(Column) product_with_spline(term: &str, column: &str)
        "{term} cannot be derived. {column} has a spline, so it can be multiplied only by a category or by a column with \
         two values, and only once by each. The result then has a curve for each level.";
    Error(Settings) two_splines(first: &str, second: &str)
        "{first} and {second} are different splines of one column. Give the knots in just one place.";
    Error(Settings) paper_needs_knots(column: &str)
        "The paper's method cannot choose knots. Give them, as in spline({column},30,50,70), or use the robust method.";
    Error(Column) no_knots(column: &str)
        "The knots of the spline of {column} cannot be chosen, because nearly all of its values are the same or the sites \
         are too small. Give the knots, as in spline({column},30,50,70), or use {column} as it is.";
    Error(Settings) too_many_characteristics(columns: usize, most: usize)
        "Table 1 would have {columns:column}, and it can have at most {most}. List the candidates that \
         matter{--candidates}, or do without Table 1.";
    Error(Column) reference_not_offered(level: &str, column: &str)
        "{level} cannot be the reference of {column}, because {column} is not among the columns on offer.";
    Error(Column) reference_of_number(level: &str, column: &str)
        "{level} cannot be the reference of {column}, because {column} is not a category. Make it one{--categorical}.";
    Error(Column) unknown_reference(level: &str, column: &str, levels: &[impl Name])
        "{level} cannot be the reference of {column}. The levels that are common enough to be named are {levels}.";
    Error(Column) per_of_unknown_column(column: &str, known: &[impl Name])
        "{column} cannot be given a step, such as “per 10”, because it is not among the columns of numbers.{known? Those are {known}.}";
    Error(Column) label_of_unknown_column(column: &str, known: &[impl Name])
        "{column} cannot have a label or a unit, because there is no such column. The columns are {known}.";
    Error(Settings) no_selecting_site()
        "A study needs at least one site besides any central machine.";
    Error(Awaited) central_not_described(site: &str)
        "{site} is named as the central machine, but no description has that name. Add its description, or correct the name.";
    Error(Settings) min_sites_above_sites(needed: usize, selecting: usize)
        "A column must be selected by {needed} sites, but the study has only {selecting:selecting site}. Ask for fewer.";
    Error(Settings) random_slopes_at_one_site()
        "Slopes cannot differ between sites in a study of one site. Use shared slopes, or split the file into sites.";
    Error(Limit) too_many_sites(limit: usize)
        "The study is past the limit of {limit} sites.";
    Error(Limit) too_many_terms(terms: usize, limit: usize, widest: &str)
        "There are {terms:column} after expanding categories and derived terms, past the limit of {limit}. Leave some \
         out{widest?, such as {widest}}.";
    Error(Limit) too_many_kept(terms: usize, limit: usize)
        "The study keeps {terms:column} in the model, past the limit of {limit}. Keep fewer, and let the sites select \
         among the rest.";

    Warning not_adjusted_for(exposures: &[impl Name], columns: &[impl Name], causes: &[Diagnostic])
        "The estimate for {exposures} is not adjusted for {columns:all}. It is biased if {columns#that column|any of those \
         columns} is a confounder. {causes} Make {columns#the column|the columns} usable, or else confirm that the study can \
         do without by leaving {columns#it|them} out{--exclude columns}.";
    Note confounder_absent(column: &str, at: &[impl Name])
        "{column} is absent, empty or named otherwise at {at}.";
    Note confounder_withheld(column: &str, at: &str)
        "{column} is withheld or unusable at {at}.";
    Note confounder_is_date(column: &str)
        "{column} is a date, whose year or month would need a column of its own{--define}.";
    Note confounder_has_gaps(column: &str, at: &[impl Name], has_other_sites: bool)
        "{column} has too many gaps at {at}. To use it all the same, include it{--include column}{has_other_sites?, or go on \
         without {at}{--without at}}.";
    Note confounder_is_rare(column: &str)
        "{column} is the same in all of each site's rows, or in all but a few, which the disclosure rules protect.";
    Note confounder_differs(column: &str)
        "{column} is not written in the same way at every site.";
    Note confounder_entangled(column: &str)
        "{column} follows exactly from the exposure, so their effects cannot be told apart.";
    Warning censored_response(column: &str, flag: &str)
        "{column} looks like a follow-up time, and {flag} looks like the flag that says whether it ended in an event. \
         fedquant treats every time as complete. If some people were censored, which means that their follow-up ended \
         before any event, these slopes are wrong and may even have the wrong sign. Use a method for survival times instead.";
    Warning same_rows(sites: &[impl Name])
        "Sites {sites} hold the same rows. Those rows count twice, so the intervals are too short. Remove one of the two.";
    Warning misread_name(site: &str, column: &str, elsewhere: &str)
        "Site {site} has a column {column} where others have {elsewhere}, so its encoding may have been guessed wrongly. \
         The site should name the encoding{--encoding}, or save its file as UTF-8.";
    Warning candidates_lost(columns: &[impl Name], causes: &[Diagnostic])
        "{columns} cannot be used, so {columns#it|they} cannot be selected, however much {columns#it matters|they matter}. \
         {causes} Make {columns#the column|the columns} usable, or else confirm that the study can do without by leaving \
         {columns#it|them} out{--exclude columns}.";
    Warning column_or_site(columns: &[impl Name], sites: &[impl Name], rows: usize, all_rows: usize, share: &str)
        "{columns} {columns#is|are} absent or empty at {sites:site}, so the study must do without {columns#the column|the \
         columns} or without {sites#the site|the sites}. As it stands, it keeps all {all_rows:row} and does not use \
         {columns#the column|the columns} anywhere. To accept that, leave {columns#it|them} out{--exclude columns}. To use \
         {columns#it|them}, go on without {sites}{--without sites}, which costs {rows:row} ({share}).";
    Warning names_differ(name: &str, at: &[impl Name], other_name: &str, elsewhere: &[impl Name])
        "There is a column {name} at {at}, and a column {other_name} at {elsewhere}. Neither is used, because no column has \
         one name at every site. If they are the same column, give it one name{--define}.";
    Warning codes_differ(column: &str, values: &[impl Name])
        "The sites seem to code {column} in different ways. Its values are {values}. If one answer has different numbers \
         at different sites, its slope is wrong. Code it in one way{--define}, or leave it out{--exclude column}.";
    Warning levels_differ(column: &str, levels: &[impl Name])
        "The sites have different levels of {column}: {levels}. Levels that are spelt differently are taken for different \
         groups. If they are the same group, spell them in one way{--define}.";
    Warning value_labels_differ(column: &str, labels: &[impl Name])
        "The labels of the values of {column} differ between the sites: {labels}. Only the numbers are read. If they mean \
         different things, the slope is wrong. Code the column in one way{--define}, or leave it out{--exclude column}.";
    Warning labels_conflict(column: &str, labels: &[impl Name])
        "The files describe {column} in different ways: {labels}. If its units differ, its slope is wrong. Convert it to \
         one unit{--define}, or leave it out{--exclude column}.";
    Warning units_by_row(column: &str, unit_column: &str, units: &[impl Name])
        "{unit_column} seems to give the unit of {column}, and it names more than one: {units}. The numbers are read as \
         they are written. Convert them to one unit{--define}, or leave the column out{--exclude column}.";
    Warning mixed_units(column: &str, units: &[impl Name])
        "{column} is written with {units}. Numbers are read as they are written, so 12% is read as 12. Check that the \
         units agree.";
    Warning unclaimed_clusters(column: &str, sites: &[impl Name])
        "{column} looks like an identifier, and its values repeat at {sites}. If rows with the same {column} belong \
         together, as a patient's visits do, the intervals are too short. In that case, name it as the \
         cluster{--cluster column}.";
    Warning listed_clusters(column: &str, sites: &[impl Name])
        "The description from {sites} lists values of {column}, which name clusters. The plan does not repeat them. A site \
         keeps them to itself by describing its file with the cluster column named{--cluster column}.";
    Warning few_held_rows()
        "So few rows are set aside at each site that the estimates can change with the seed. Use the usual share, or set \
         none aside{--holdout=0}.";
    Warning site_not_in_plan(site: &str)
        "Site {site} was left out before the plan was made.";

    Note labels_differ(column: &str, labels: &[impl Name])
        "The files have different labels for {column}: {labels}. The result uses the first.";
    Note column_left_out(column: &str, cause: &Diagnostic)
        "{column} is left out of the analysis. {cause}";
    Note absent_column(at: &[impl Name], rows: usize, all_rows: usize)
        "It is absent or empty at {at}.{rows? To use it, go on without {at#that site|those sites}{--without at}, which \
         would cost {rows} of the {all_rows:row}.}";
    Note too_many_gaps(missing: usize, rows: usize, at: &str, imputes: bool, could_impute: bool)
        "It is missing in {missing} of {rows:row} at {at}, {imputes?so most of its values would be imputed. To use it \
         all the same|and too many rows would be lost. To use it and drop the rows that have gaps}, include \
         it{--include}.{could_impute? To use it and keep those rows, impute the gaps{--impute=20}.}";
    Note gaps_are_imputed(lost: usize, rows: usize, imputations: usize)
        "Each site imputes its gaps {imputations} times, because {lost?complete rows could lose up to {lost} of the \
         {rows:row} that have a response|some candidate has many gaps at some site}. Complete rows can be used \
         instead{--impute=0}.";
    Note holds_dates(at: &[impl Name], with_numbers: &[impl Name])
        "It holds dates or times{with_numbers? at {at}, but numbers at {with_numbers}}. To use it, add the year or the \
         month as a column of its own.";
    Note holds_text(at: &[impl Name], with_numbers: &[impl Name])
        "It holds identifiers or free text{with_numbers? at {at}, but numbers at {with_numbers}}. To use it, make it a \
         category{--categorical}.";
    Note holds_row_numbers(at: &[impl Name])
        "It looks like an identifier or row number at {at}. To use it, include it{--include}.";
    Note withheld_at_site(at: &str, cause: &Diagnostic)
        "Site {at} does not offer it. {cause}";
    Note constant_column()
        "It is constant within every site, or it differs in too few rows to be reported on.";
    Note unlinked_levels(at: &[impl Name], reference: &str)
        "Its levels at {at} have none in common with the levels at the sites that have {reference}. To use it, spell the \
         levels the same way everywhere.";
    Note constant_at_sites(column: &str, sites: &[impl Name])
        "{column} is constant, or nearly so, at {sites}. The other sites estimate its slope.";
    Note category_withheld(column: &str, site: &str, cause: &Diagnostic)
        "{column} is withheld by {site}. {cause}";
    Note rare_levels(column: &str, sites: &[impl Name], levels: &[impl Name])
        "{column} has levels that are rare or absent at {sites} ({levels}). The sites that have those levels estimate them.";
    Note reference_levels(references: &[impl Name])
        "Unless a fit says otherwise, levels are compared with {references:all}. A level that is too rare at every site \
         to be named counts as its category's commonest level.";
    Note paper_method()
        "The paper's method is for teaching: its intervals cover less often than they claim.";
}
