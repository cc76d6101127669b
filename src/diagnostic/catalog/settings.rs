use super::Name;

catalog! {
    "Settings";

    Error(Settings) invalid_setting(detail: &str)
        "A setting cannot be used: {detail}.";
    Error(Settings) invalid_argument(argument: &str, detail: &str)
        "The argument {argument} cannot be used: {detail}.";
    Error(Settings) unknown_argument(argument: &str)
        "There is no argument {argument} here. Check its spelling.";
    Error(Settings) argument_for_a_site(argument: &str)
        "The argument {argument} would have no effect, because no table or file is read in this step. Give it to each site.";
    Error(Settings) no_response()
        "Choose a response column.";
    Error(Settings) tau_out_of_range(tau: f64)
        "A quantile level (tau) must be strictly between 0 and 1, such as 0.5, but one is {tau}.";
    Error(Settings) too_many_taus(limit: usize)
        "A run takes at most {limit} quantile levels. Ask for fewer.";
    Error(Settings) level_out_of_range(level: f64)
        "The confidence level must be between 0 and 1, such as 0.9, but is {level}.";
    Error(Settings) per_out_of_range(column: &str, units: f64)
        "The slope of {column} must be shown per a positive number of units, such as 10, and not {units}.";
    Error(Settings) factor_out_of_range(setting: &str, factor: f64)
        "The {setting} factor must be between 0.01 and 1,000,000, but is {factor}.";
    Error(Settings) holdout_out_of_range(share: f64)
        "The share of rows set aside must be 0, or between 0.01 and 0.9, but is {share}.";
    Error(Settings) imputations_out_of_range(most: usize)
        "The number of imputations must be from 2 to {most}, or 0 for complete rows. One imputation cannot show how \
         uncertain its values are.";
    Error(Settings) paper_does_not_impute()
        "The paper's method cannot impute gaps. Use the robust method, or ask for complete rows{--impute=0}.";
    Error(Settings) rounds_out_of_range()
        "A study has 3 or 4 rounds.";
    Error(Settings) min_sites_out_of_range(limit: usize)
        "The least number of selecting sites must be between 1 and {limit}.";
    Error(Settings) seed_out_of_range(limit: &str)
        "The seed must be at most {limit}.";
    Error(Settings) no_random_seed()
        "No random seed could be drawn on this computer. Give a seed of your own.";
    Error(Settings) rules_out_of_range()
        "The disclosure rules cannot be used. The least number of rows must be from 1 to 1,000, and the rows per \
         parameter must be at least 1.5.";
    Error(Settings) two_roles(column: &str, first: &str, second: &str)
        "{column} is given both as {first} and as {second}. Choose one of the two.";
    Error(Settings) unnamed_sampling_column(role: &str)
        "Name the column of the {role}.";
    Error(Settings) sampling_column_reused(column: &str, role: &str)
        "{column} holds the {role}, so it cannot also be used in another way, and no term can be made from it.";
    Error(Settings) not_in_paper_method(is_double: bool)
        "The paper's method has no {is_double?double selection|clusters, weights or random slopes}. Use the robust \
         method{is_double?, or adjust for all the candidates{--adjust=all}}.";
    Error(Settings) paper_needs_held_rows()
        "The paper's method needs rows that take no part in selection. Set some rows aside{--holdout}, give the central \
         machine rows of its own{--central}, or use the robust method.";
    Error(Settings) unknown_power(term: &str, powers: &[impl Name])
        "{term} cannot be derived. The powers on offer are {powers:all}.";
    Error(Settings) unusable_knots(term: &str, fewest: usize, most: usize)
        "{term} cannot be derived. A spline has {fewest} to {most} knots, and no two may be the same or nearly so. Write \
         spline(age), or spline(age,5) for five knots, or spline(age,30,50,70) for knots at those values.";
    Error(Settings) centiles_need_defaults()
        "Centiles need a fit for each quantile, by the robust method, with shared slopes and four rounds. Those are the \
         defaults. Go back to them, or do without centiles.";
    Error(Settings) jitter_without_quantiles()
        "Jittering is only for quantiles, because ties do no harm to a mean. Turn it off, or model the quantiles.";
    Error(Settings) chart_without_centiles()
        "The column along the chart, the other columns' values and the site are only for the centile chart. Ask for that \
         table, or leave them out.";
    Error(Settings) response_is_spline()
        "The response cannot be a spline. Put the spline among the exposures or the derived terms.";
    Error(Settings) response_is_product()
        "The response cannot be a product of two columns. Add the product to the file as a column of its own.";
    Error(Settings) product_of_one_column(term: &str, column: &str)
        "{term} must be a product of two different columns. A square is written {column}^2.";
    Error(Settings) unknown_encoding(encoding: &str)
        "“{encoding}” is not a known encoding. Try a name such as utf-8 or windows-1252.";
    Error(Settings) unnamed_site()
        "Every site needs a name.";
    Error(Settings) no_fourth_round()
        "This study has no fourth round. That round only serves quantile fits by the robust method with shared slopes. \
         The summaries give the result as they are.";
}
