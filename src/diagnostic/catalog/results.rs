use super::{Diagnostic, Name};

catalog! {
    "The result";

    Warning site_left_out(site: &str, cause: &Diagnostic)
        "Site {site} is left out, and the estimates rest on the other sites. {cause}";
    Warning site_dropped_out(site: &str, has_selected: bool)
        "{has_selected?Site {site} dropped out after round 1. The columns that it selected stay in the model, and the \
         intervals rest on the other sites. They are valid unless the site left because of what its rows showed.|Site \
         {site} dropped out, and the analysis goes on without it.}";
    Warning site_missed_round_four(site: &str, cause: &Diagnostic)
        "Site {site} took no part in round 4, so its answer from round 3 is used instead. {cause}";
    Warning summary_withheld(sites: &[impl Name], cause: &Diagnostic)
        "A summary from {sites#|each of }{sites:site} is not used. {cause}";
    Warning many_rows_dropped(site: &str, used: usize, rows: usize, has_weights: bool, imputes: bool, could_impute: bool)
        "Site {site} uses only {used} of its {rows:row}. The rest {imputes?lack the response|have missing cells}\
         {has_weights? or have a weight of zero}.{could_impute? To use the rows that have a response, impute their \
         gaps{--impute=20}.}";
    Warning missing_information(columns: &[impl Name], share: &str)
        "At least {share} of the information about {columns?{columns}|every slope} is missing. The intervals allow for \
         that, but only if the gaps are like the values in similar rows. If values are missing because they were high or \
         low, the estimates are biased. Compare them with those from complete rows{--impute=0}.";
    Warning few_clusters(limit: usize, sites: &[impl Name])
        "There are fewer than {limit} clusters at {sites:site}, so the intervals may be too short. That holds above all \
         for a column that is the same throughout a cluster.";
    Warning other_units(column: &str, sites: &[impl Name], ratio: &str, is_larger: bool, is_response: bool)
        "The column {column} may be in other units at {sites:site}: it varies about {ratio} times {is_larger?more|less} \
         there than elsewhere. Check its units, and look for wild values. Write it the same way everywhere\
         {is_response?|, or leave it out{--exclude column}}.";
    Warning central_rows_pooled(site: &str, others: &[impl Name])
        "The central file, {site}, may hold the sites' own rows. It agrees with {others}{others#| pooled} far better than \
         other people's rows would. Rows that selected would then count twice, and the intervals would be too short. Give \
         the central machine rows of its own, or go on without it{--without site}.";
    Warning no_estimate_for_exposure(exposures: &[impl Name])
        "There is no estimate for {exposures:all}, which the study is about. The notes say why.";
    Warning selected_by_response_only(exposures: &[impl Name])
        "The estimate for {exposures} may be biased, because columns were selected only by how well they predict the \
         response. A confounder that mostly predicts the exposure is missed in that way. Double selection, which the \
         robust method has, looks for those too{--adjust=double}.";
    Warning reference_not_estimated(column: &str, level: &str, term: &str, baseline: &str)
        "{column}={level} cannot be the reference of {term}, because that level has no estimate. The levels are compared \
         with {baseline}.";
    Warning sites_disagree(p_value: f64, clearest: &[impl Name])
        "The sites do not appear to share their slopes (p {p_value:p}), most clearly for {clearest}. Each estimate is then \
         an average over these sites, and its interval leaves out how they differ. Random slopes allow for \
         that{--slopes=random}.";
    Warning few_sites(limit: usize, columns: &[impl Name])
        "Fewer than {limit} sites estimate {columns?{columns}|each slope}. So few sites say little about other sites. The \
         spread between sites may be far off, even where it is 0. The intervals for the mean and for a new site are often \
         wide, and are too short where the sites agree by chance. Shared slopes give the average over just these sites.";
    Warning step_rejected()
        "The fourth round ended implausibly far from the sites' own fits, so it was not used. These estimates are those of \
         the first three rounds, and they may be wrong too. Look for a site whose own slopes stand apart, and check its \
         file for extreme values and other units.";

    Warning ties(intervals: &[impl Name], sites: &[impl Name], can_jitter: bool)
        "{intervals?The interval{intervals#|s} for {intervals}|Every interval} may be wrong. The response has heavy ties \
         near this quantile at {sites:site}, so it may have no density there.{can_jitter? If its values are whole numbers, \
         as days and counts are, jitter it{--jitter}.} Least squares needs no density{--loss=squared}.";
    Warning knots_outside_the_data(column: &str, low: &str, high: &str)
        "Some knots of the spline of {column} lie outside its values, of which nearly all are between {low} and {high}. \
         The curve can bend less than was asked, or not at all. Check the knots' unit, or write spline({column}) to have \
         them chosen.";
    Warning intercept_withheld(sites: &[impl Name], has_others: bool)
        "No intercept came from {sites:site}. A site withholds one when too few of its rows lie beyond the quantile. \
         {has_others?The centile of the sites together rests on the other sites.|So there is no such centile. Try a τ \
         nearer 0.5.}";
    Warning centiles_need_round_four()
        "This result has no centiles, because the sites send their intercepts in round 4. Go on from these same summaries \
         with the coordinator's step “refine”.";
    Warning thin_tail(intervals: &[impl Name], sites: &[impl Name], needed: usize, columns: usize, is_in_tail: bool)
        "{intervals?The interval{intervals#|s} for {intervals}|Every interval} may be rough. There are too few rows \
         {is_in_tail?beyond this quantile|on each side of the median} at {sites:site}: fewer than {needed}, for a model of \
         {columns:column}. Try larger sites, or fewer columns{is_in_tail?, or a τ nearer 0.5}.";
    Warning long_tail(intervals: &[impl Name], response: &str, is_in_tail: bool)
        "{intervals?The interval{intervals#|s} for {intervals}|Every interval} may be too short, even on pooled rows. \
         {response} has a long tail, and its rows lie far apart at this quantile. Try its logarithm as the \
         response{is_in_tail?, or a τ nearer 0.5}.";
    Warning rough_fits(intervals: &[impl Name], can_refine: bool, has_random_slopes: bool, is_in_tail: bool)
        "{intervals?The interval{intervals#|s} for {intervals}|Every interval} may miss. Each site's own fit is a little \
         biased, and at these sizes their average may be off by a standard error or more. {can_refine?A fourth round \
         removes that bias. In an exchange of files, go on with the coordinator's step “refine”. On one computer, ask for \
         four rounds{--rounds=4}.|Try \
         {has_random_slopes?shared slopes, or }the response's logarithm, or larger sites{is_in_tail?, or a τ nearer 0.5}.}";
    Warning few_rows(intervals: &[impl Name], has_groups: bool, has_numbers: bool, has_levels: bool, is_in_tail: bool)
        "{intervals?The interval{intervals#|s} for {intervals}|Every interval} may be too short, even on pooled rows. \
         {intervals#Its|Each} slope rests on a few rows{is_in_tail? beyond this quantile}, which are those of \
         {has_groups?a small group{has_numbers? or of }}{has_numbers?the column's long tail}. Try {has_numbers?the \
         column's logarithm, or }{has_levels?merged levels, or }more rows{is_in_tail?, or a τ nearer 0.5}.";
    Warning influential_row(intervals: &[impl Name], sites: &[impl Name], is_least_squares: bool)
        "{intervals?The interval{intervals#|s} for {intervals}|Every interval} may miss, because {intervals#its|each} slope \
         depends on a few extreme rows at {sites:site}. {is_least_squares?Least squares follows such rows, and the \
         disclosure rules leave out the most extreme.|The disclosure rules leave those rows out, so the fit describes the \
         others.} Check the most extreme rows for wrong values, or try {is_least_squares?the median, which such rows move \
         less|the column's logarithm}.";

    Note three_rounds_only()
        "This result comes from three rounds. By default a study has a fourth round, which removes a bias of the sites' own \
         fits. In an exchange of files, go on from these same summaries with the coordinator's step “refine”. On one \
         computer, ask for four rounds{--rounds=4}.";
    Note nothing_selected(min_sites: usize)
        "{min_sites#No site selected any column.|No column was selected by at least {min_sites} sites.}";
    Note aliased_term(term: &str, sites: &[impl Name], of: &[impl Name])
        "{term} is set aside{sites? at {sites:site}}, because it is {of#a duplicate of {of}, up to units|a linear \
         combination of {of}}.";
    Note term_set_aside(term: &str, of: &[impl Name])
        "{term} is set aside from the model, because {of?it is {of#a duplicate of {of}, up to units|a linear combination of \
         {of}}, in all rows or all but a few|no summary holds enough rows to estimate it}.";
    Note no_mean_over_sites(term: &str)
        "{term} has no mean over sites, because fewer than two sites estimate it.";
    Note not_every_site_reports(terms: &[impl Name], sites: &[impl Name])
        "Not every site reports on {terms}. At {sites:site}, {terms#it is|some of these are} constant or withheld by the \
         disclosure rules. The other sites give the estimates.";
    Note category_not_whole(term: &str, terms: usize, by_paper: bool, reference: &str, levels: &[impl Name])
        "{term} is not whole in the model, because {terms?a site has too few rows for its {terms} terms|the \
         {by_paper?paper's method|plan} takes only the selected levels}. These levels count as one with {reference}: \
         {levels:all}.";
    Note score_withheld(site: &str, cause: &Diagnostic)
        "Site {site}'s disclosure rules kept some or all of its rows out of round 4. Its answer from round 3 is used for \
         those rows instead. {cause}";
    Note no_scores(sites: &[impl Name])
        "No scores came from {sites:site} in round 4. {sites#Its answer|Their answers} from round 3 {sites#is|are} used instead.";
    Note agreement_not_tested()
        "The sites' own fits are too rough to test whether the sites share their slopes.";
    Note column_label(column: &str, label: &str)
        "{column} is labelled “{label}”.";

    Error(SavedResult) no_covariance()
        "This result was saved without its covariance. Infer it again from the same summaries, or repeat the analysis.";
    Error(Settings) no_characteristics(was_asked: bool)
        "This result has no Table 1. {was_asked?The sites' disclosure rules withheld it.|The sites send one only if the \
         study asks for it, so run the study again and ask{--characteristics}.}";
    Error(Settings) no_curves()
        "This result has no curve, because no spline is in its models. To have one, run the study again and keep a term \
         such as spline(age).";
    Error(Settings) no_subgroups()
        "This result has no effects within subgroups. To have them, run the study again and keep the product of the \
         exposure with a category or a yes-or-no column, such as arm:sex.";
    Error(Settings) no_tests()
        "This result has none of these tests. They are for a spline, for the product of an exposure with a category, \
         and for a column that is in the models of several quantiles.";
    Error(Settings) one_quantile()
        "This result has just one fit, so there is nothing to compare across the quantiles. Run the study again with \
         several, such as 0.5 and 0.9.";
    Error(SavedResult) no_covariance_across(has_random_slopes: bool)
        "The quantiles of this result cannot be compared, because it has no covariance between its fits. \
         {has_random_slopes?Only a study with shared slopes has that.|Infer it again from the same summaries, or repeat the \
         analysis.}";
    Error(Settings) no_centiles(was_asked: bool)
        "This result has no centiles. {was_asked?No site sent an intercept, and its warnings say why.|They need the sites' \
         intercepts, so run the study again and ask for those{--centiles}.}";
    Error(Settings) no_centiles_at(name: &str, known: &[impl Name])
        "There are no centiles for a site called “{name}”. The sites that have them are {known:all}.";
    Error(Settings) not_an_axis(name: &str, known: &[impl Name])
        "The centiles cannot be drawn against {name}. {known?Choose one of the model's columns of numbers, which are \
         {known:all}.|The model has no column of numbers.}";
    Error(Settings) not_in_centiles(name: &str, known: &[impl Name])
        "The centiles do not depend on {name}. {known?The model's columns are {known:all}.|The model has no column.}";
    Error(Settings) unusable_value(name: &str, value: &str, levels: &[impl Name])
        "“{value}” cannot be a value of {name}. {levels?Its levels are {levels:all}.|Type a number, with a point for any \
         decimals.}";
    Warning value_outside_the_data(name: &str, low: &str, high: &str)
        "The value of {name} is outside the data, in which nearly all values lie between {low} and {high}. The centiles \
         there only continue the fitted lines, and may be far off.";
    Error(Column) new_rows_lack_column(column: &str, needed: &[impl Name])
        "The new rows have no column called {column}. A prediction needs {needed:all}.";
    Warning outside_the_data(column: &str, rows: usize, first: &[impl Name], low: &str, high: &str)
        "{column} is outside the range of the data in {rows:row}, beginning with {first:row}. In the data, nearly all \
         values lie between {low} and {high}. A prediction beyond those only continues the fitted line, and may be far off.";
    Warning unusable_new_cells(column: &str, rows: usize, first: &[impl Name], levels: &[impl Name])
        "{column} is missing or {levels?is none of {levels}|is not a number} in {rows:row}, beginning with {first:row}. \
         Such a row gets no prediction from a fit that has this column.";
    Warning no_prediction(rows: usize, first: &[impl Name])
        "Some predictions are missing for {rows:row}, beginning with {first:row}. Such a row is at a level that too few of \
         the study's rows had, or a term of the model is undefined there.";
    Warning centiles_lacking(levels: &[impl Name])
        "There is no prediction at τ = {levels:all}, because no intercept was sent for that.";
    Error(Settings) no_figure()
        "This table has no figure. Ask for the table without a plot.";
    Error(Settings) unusable_contrast(contrast: &str, cause: &Diagnostic, known: &[impl Name])
        "The contrast {contrast} cannot be worked out. {cause}{known? The coefficients are {known}.}";
    Note not_a_coefficient(name: &str)
        "“{name}” is not one of the model's coefficients.";
    Note has_a_curve(name: &str)
        "{name} enters the model as a curve, so it has no single slope. Read the curve and its tests instead.";
    Note level_without_slope(name: &str, levels: &[impl Name], category: &str)
        "{name} has no slope of its own, because the levels {levels} count as one. To tell them apart, keep {category} in \
         the model.";
    Note not_in_fit(name: &str, tau: &str)
        "{name} is not in the model at τ = {tau}. To have it at every quantile, keep it in the model.";
    Note unknown_quantile(tau: &str, known: &[impl Name])
        "There is no fit at τ = {tau}. The fits are at {known:all}.";
    Note quantile_lacking(name: &str)
        "{name} needs its quantile too, as in {name}@0.5.";
    Note contrast_cancels()
        "Its terms cancel or are references, which count as zero, or its multiples are too large.";
    Note text_left_over(text: &str)
        "“{text}” is left over.";
    Note not_a_sum()
        "It must be a sum of coefficients and their multiples, with no number on its own.";
    Note product_of_coefficients()
        "Coefficients can only be multiplied or divided by numbers other than zero.";
    Note unclosed_bracket()
        "A bracket is not closed.";
    Note ends_too_early()
        "It ends where a coefficient is expected.";
}
