catalog! {
    "Coverage studies";

    Error(Settings) design_sites(limit: usize)
        "A design needs from 1 to {limit} sites.";
    Error(Settings) design_site_rows()
        "--site-rows needs one number, or one for each of the --sites.";
    Error(Settings) design_columns(limit: usize)
        "A design needs from 1 to {limit} columns, and no more signals than columns.";
    Error(Settings) design_confounders()
        "A design needs a column for each signal and each confounder, and effects below a million.";
    Error(Settings) design_cells(limit: usize)
        "A design may have at most {limit} cells.";
    Error(Settings) design_effects()
        "The correlation must be between -1 and 1. The signal, the slope gap and the slope spread must be below a million.";
    Error(Settings) design_spreads()
        "Each site's spread must be between 0.000001 and 1,000,000.";
    Error(Settings) design_survey()
        "A machine draws from 1 to 100,000 clusters, and oversamples by a factor from 1 to 100.";
    Error(Settings) design_gaps(most: f64)
        "The share of cells that are missing must be between 0 and {most}.";
    Error(Settings) design_cluster_errors()
        "With clusters, the true quantile is only known for normal errors or an even spread.";
    Error(Settings) design_cluster_column()
        "To draw clusters from a table, name the column that tells them{--cluster}.";
    Error(Settings) design_derived_terms()
        "Derived terms can only be studied with a real table as the population.";
    Error(Settings) design_reference()
        "A coverage study compares levels with the commonest level. Leave out --reference.";
    Error(Settings) scenario_loss()
        "A scenario fixes its own loss. To try another loss, give a design.";
    Error(Column) reserved_column(column: &str)
        "The table already has a column {column}, which the study needs to add. Rename it.";
    Error(Column) response_not_positive(column: &str)
        "{column} must be a positive number in every row to take its logarithm.";
    Error(Settings) no_true_slope()
        "The table's own slopes cannot be worked out for this run's model.";
    Error(File) every_run_failed(first: &str)
        "Every run failed. The first failed in this way: {first}";
    Warning runs_failed(runs: usize, first: &str)
        "{runs:run} failed and {runs#is|are} not counted. The first failed in this way: {first}";
}
