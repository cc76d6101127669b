use super::{Diagnostic, Name};

catalog! {
    "A site's work";

    Error(TooFewRows) fewer_rows_than_rules(needed: usize)
        "The site has too few rows to take part. Its disclosure rules ask for {needed:row}.";
    Error(TooFewRows) too_few_rows(rows: usize, needed: usize)
        "The site has too few rows: it has {rows:row}, and a site needs {needed}.";
    Error(TooFewRows) too_few_complete_rows(complete: usize, rows: usize, needed: usize, has_gaps: bool)
        "The site has too few rows: {complete} of {rows} have no missing cell in the columns used, and {needed} are \
         needed.{has_gaps? To keep more rows, impute the gaps{--impute=20}, or leave out columns that have them{--exclude}.}";
    Error(TooFewRows) too_few_rows_beyond(tau: f64, rows: usize, is_in_tail: bool)
        "The site has too few rows beyond τ = {tau}: fewer than 2 of {rows}.{is_in_tail? Choose a τ nearer 0.5.}";
    Error(TooFewRows) too_few_units_beyond(needed: usize, has_clusters: bool, is_in_tail: bool)
        "Fewer than {needed} of the site's {has_clusters?clusters|rows} reach beyond this quantile.\
         {is_in_tail? Choose a τ nearer 0.5.}";
    Error(TooFewRows) too_few_rows_for_paper(needed: usize)
        "The paper's method needs {needed} rows beyond each quantile level and between any two levels. Choose levels that \
         are nearer 0.5 or further apart.";
    Error(TooFewRows) model_too_large_for_rows(columns: usize, needed: usize, rows_per_parameter: f64)
        "The model is too large for the site's rows. {columns:column} and an intercept need at least {needed} rows, at \
         {rows_per_parameter} rows per parameter. Raise the penalty{--penalty} or leave columns out.";
    Error(TooFewRows) models_too_large_for_rows(columns: usize, needed: usize)
        "The models are too large for the site's rows. Together they have {columns:column}, which need at least {needed} \
         rows that are not outlying. Raise the penalty{--penalty}, or ask for fewer quantile levels.";
    Error(TooFewRows) model_too_large_for_clusters(columns: usize, between_clusters: usize, needed: usize)
        "The model is too large for the site's clusters. It has {columns:column}, of which {between_clusters} hardly vary \
         within a cluster, so it needs at least {needed} clusters. Raise the penalty{--penalty} or leave columns out.";
    Error(TooFewRows) model_too_large_for_weights(columns: usize)
        "The site's weights are so uneven that too few rows count for a model of {columns:column}. Trim the largest weights.";
    Error(TooFewRows) too_few_observed(column: &str, needed: usize, has_clusters: bool, is_named: bool)
        "The site has too few values of {column} to impute the rest from. This model needs {needed} rows that have it\
         {has_clusters?, in several clusters}.{is_named?| To keep the site, leave the column out{--exclude column}.}";
    Error(TooFewRows) imputations_not_fitted()
        "Only one of the site's imputations could be fitted, and at least two are needed. Ask for more of them{--impute}.";
    Error(TooFewRows) too_many_forms(needed: usize)
        "The model has so many forms of one column that the site would need {needed} rows. Derive fewer terms.";
    Error(TooFewRows) too_few_clusters(column: &str, clusters: usize, needed: usize)
        "The site has too few clusters: {column} makes {clusters}, and {needed} are needed.";
    Error(TooFewRows) weights_too_uneven(column: &str, needed: usize)
        "The weights in {column} are so uneven that fewer than {needed} rows count in effect. Check the largest weights \
         for typing errors, or trim them.";

    Error(Column) column_not_at_site(column: &str, is_cluster: bool)
        "The site has no column {column}, which {is_cluster?should say which rows belong to one cluster|the plan uses}.";
    Error(Column) constant_response(column: &str)
        "The response {column} is constant, so there is nothing to explain. Choose another response, or go on without the \
         site.";
    Error(Column) jitter_needs_whole_numbers(column: &str)
        "{column} cannot be jittered, because not all of its values are whole numbers. If it moves in other steps, such \
         as half days, define it in those steps{--define}. Otherwise turn jittering off.";
    Error(Column) undefined_term(term: &str, column: &str, argument: &str, range: &str, rows: usize, is_logarithm: bool)
        "{term} cannot be worked out, because {argument} is {range} in {rows:row}. If that stands for a missing value in \
         {column}, say so{--missing}. Otherwise choose another term{is_logarithm?, such as log({column}+1) for true zeros}.";
    Error(Column) term_too_large(term: &str, column: &str, rows: usize)
        "{term} cannot be worked out, because it is beyond ±1e60 in {rows:row}. Use other units for {column}.";
    Error(Limit) too_many_derived_cells(terms: usize, limit: usize)
        "With {terms:derived term}, the site would be past the limit of {limit} cells. Derive fewer terms.";
    Error(Column) not_the_planned_category(column: &str)
        "Column {column} has too many values to be the category that the plan asks for.";
    Error(Column) unusable_weights(column: &str, are_negative: bool, rows: usize, first: usize)
        "The weight in {column} is {are_negative?negative|missing} in {rows:row}, first in row {first} below the headings. \
         Give every row a weight, with 0 for a row that is not to count.";
    Error(Column) zero_weights(column: &str)
        "Every weight in {column} is zero, so no row would count.";
    Error(Column) inexact_cluster_numbers(column: &str)
        "The clusters in {column} have numbers with decimals or with over 15 digits, which cannot be told apart for sure. \
         Put a letter before each number.";

    Error(Numerical) exact_fit()
        "The selected columns reproduce the response exactly, so there is no error to estimate. Leave out any column that \
         is computed from the response.";
    Error(Numerical) exact_copy_of_response(column: &str)
        "Column {column} is the response itself, perhaps in other units. The selected columns then reproduce the response \
         exactly, so there is no error to estimate. Leave the column out{--exclude column}.";
    Error(Numerical) no_huber_scale()
        "Over half of the site's rows lie exactly on the fit, so Huber's loss has no scale. Leave out any column that is \
         computed from the response. If the response has few values, use least squares{--loss=squared}.";
    Error(Numerical) not_converged(solver: &str)
        "The {solver} did not converge, most likely because some columns are nearly copies of others. Leave those columns \
         out, or raise the penalty{--penalty}.";
    Error(Limit) fit_too_dense(limit: usize)
        "The fit needs more than {limit} columns. Raise the penalty{--penalty} or leave columns out.";

    Error(Disclosure) plan_lacks_clusters(column: &str)
        "The site's rules count the clusters of {column}, and the plan does not. Ask for a plan with those \
         clusters{--cluster column}.";
    Error(Disclosure) nearly_constant_response()
        "The site's response is the same in all rows, or in all but a few, so a summary would describe those few.";
    Error(Disclosure) nearly_constant_weights(column: &str)
        "The weights in {column} are the same in all rows but a few, and a summary would give those few rows away.";
    Error(Disclosure) dominant_responses()
        "The site's least-squares fit would rest on a few extreme values of the response. Check for codes that mean a \
         missing value{--missing}, or fit a quantile.";
    Error(Disclosure) covariance_shows_rows()
        "The covariance of the site's slopes would rest on too few rows. Leave out columns that have rare values.";
    Error(Disclosure) cannot_hide_counts()
        "The site's columns are so nearly copies of each other that small counts cannot be hidden.";
    Error(Disclosure) few_rows_for_score()
        "Too few rows lie beyond this quantile, or between it and another quantile of the study.";
    Error(Disclosure) estimate_fits_badly()
        "The pooled slopes fit so badly that a score could count small groups.";
    Error(Disclosure) score_distorted()
        "Hiding the small cells of the site's cross tables would distort the score's matrices.";
    Error(Disclosure) second_estimate()
        "The site has already sent scores for this model at other slopes, and the two answers together could show single \
         rows. The coordinator can use the site's summary alone.";
    Error(Disclosure) near_repeat(changed: usize, in_clusters: bool, part: &str, study: &str, response: &str, needed: usize)
        "The site's ledger refuses a near repeat. Its {part?{part} }rows differ by only \
         {in_clusters?{changed:cluster}|{changed:row}} from those that it summarised for study {study} (of {response}). \
         The two summaries together would give those rows away. The cause may be a change of data or settings, or a row \
         that is missing or outlying in only one model. Repeat that study's data and settings exactly, or wait until at \
         least {in_clusters?{needed:cluster}|{needed:row}} differ.";
    Error(Disclosure) near_repeat_of_tau(earlier: f64, tau: f64, study: &str, response: &str)
        "The site's ledger refuses a near repeat. It gave τ = {earlier} on the same rows for study {study} (of {response}), \
         and too few rows lie between that and τ = {tau}. The two summaries together would give those rows away. Repeat \
         that study's settings exactly, or choose a quantile level that is further away.";
    Error(Disclosure) in_part_of_rows(are_held: bool, cause: &Diagnostic)
        "This concerns the rows that the site {are_held?set aside|selected with}. {cause}";
    Error(Disclosure) nothing_to_send(cause: &Diagnostic)
        "{cause} Nothing is written. The coordinator can go on without this site{--without}.";
    Error(Disclosure) site_declined()
        "The site declined to answer. Only its own terminal says whether that was for its size, its rules or its approver.";
    Error(Changed) rows_changed(planned: usize, rows: usize)
        "The site's data have changed since step 0. The plan is for {planned:row}, and the file has {rows}. Use the same \
         file, or start the study again.";
    Error(Changed) changed_since_selection()
        "The site's data, its rules, its selection or the plan have changed since round 1, so the intervals would be \
         wrong. Use the same file and options as in round 1, or start the study again.";

    Warning lacked_by_a_group(column: &str, by: &str)
        "{column} is missing in all or nearly all of the rows that have one value of {by}, and it was imputed there from the \
         other rows. If those blanks mean “none” or “does not apply”, the estimates are wrong. Fill them in with a \
         definition{--define}, such as {column} = ifelse(is.na({column}), 0, {column}), or leave the column \
         out{--exclude column}.";
    Warning copy_of_response(column: &str)
        "{column} is nearly the response itself, perhaps in other units. If so, it hides every real effect, and you should \
         leave it out{--exclude column}.";
    Warning cut_from_response(column: &str)
        "The groups of {column} do not overlap in the response, so they may have been made from the response. If so, it hides \
         every real effect, and you should leave it out{--exclude column}.";
    Warning sorted_identifier(column: &str)
        "{column} is in the model, and runs in order from row to row as an identifier does. If it is one, it stands only \
         for how the file was sorted, and you should leave it out{--exclude column}.";
    Warning stray_cells(columns: &[impl Name])
        "A few cells of {columns:all} lie very far from all the others. Even a quantile fit follows such cells, so they can \
         weaken a slope or hide it. Check them for typing errors and other units, or list them as missing{--missing}.";
    Warning uneven_weights(column: &str)
        "The weights in {column} are so uneven that under a tenth of the rows count in effect. Real effects may then be \
         missed. Check the largest weights for typing errors, or trim them.";

    Note outliers_left_out(columns: &[impl Name])
        "Rows with a gross outlier in {columns:all} are left out. Check for typing errors or codes for missing values.";
    Note outliers_used(columns: &[impl Name])
        "Some values of {columns:all} are extreme outliers, which can hide real effects. They are used as they are. If they \
         stand for missing values, say so{--missing}.";
    Note category_not_reported(column: &str, cause: &Diagnostic)
        "Nothing is reported on {column}. {cause}";
    Note held_rows_unused(are_too_few: bool)
        "The rows set aside {are_too_few?are too few|do not vary in their response}, so they are not used.";
    Note ledger_withholds(terms: &[impl Name])
        "The site's ledger withholds {terms:all}, because only a few of the rows there differ from an earlier study's.";
}
