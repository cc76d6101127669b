\name{fedquant-settings}
\alias{fedquant-settings}
\encoding{UTF-8}
\title{The Settings of a Study}
\description{
These are the further arguments of \code{\link{fedquant}} and \code{\link{central_plan}}. The options for reading and the
rules also go to \code{\link{fedquant_site}}.

Give \code{exposure} and \code{keep} as names, or as a formula such as \code{~ treatment}. Give a setting that is for a
column as a named vector, such as \code{reference = c(ward = "B")} or \code{per = c(age = 10)}. Give codes for one column
as \code{missing = list(pain = c(8, 9))}. \code{set.seed} plays no part.
}
% The rest is generated from the Rust types.
\section{The question}{\describe{
\item{\code{exposure}}{The columns or derived terms that the study is about. If there are none, those in \code{keep} are the exposures.}
\item{\code{adjust}}{What else enters the model. By default a study with exposures takes \code{double}, or \code{outcome} under the paper's method. A result that does not give it selected by the response alone. The choices are \code{"double"}, \code{"all"}, \code{"outcome"}.}
\item{\code{tau}}{Quantile levels. If empty: 0.5, or the nine deciles under the composite loss.}
\item{\code{level}}{The confidence level of the intervals.}
\item{\code{simultaneous}}{Widens a fit's intervals so that they hold for all of its coefficients at once.}
\item{\code{method}}{How sites summarise their rows. The choices are \code{"robust"}, \code{"paper"}.}
\item{\code{loss}}{What about the response is modelled. The choices are \code{"quantile"}, \code{"squared"}, \code{"composite"}, \code{"huber"}.}
\item{\code{cluster}}{The column whose value is the same in rows that belong together, such as a patient's visits.}
\item{\code{weights}}{The column of sampling weights. They weigh rows within a site, and not the sites.}
\item{\code{slopes}}{Whether the sites share their slopes. The choices are \code{"shared"}, \code{"random"}.}
\item{\code{define}}{Columns to make, rename or recode, each as \code{[SITE:] NAME = EXPRESSION}. They apply in order, before \code{where}.}
\item{\code{where}}{The criteria that a row must meet, such as \code{age >= 18}. Each is a step in the flow of rows.}
\item{\code{dictionary}}{The study's variables. Other columns are not candidates, unless a definition makes them for all the sites.}
\item{\code{candidates}}{The only columns that may be selected. If there are none, any column may be.}
\item{\code{exclude}}{Columns to leave out.}
\item{\code{include}}{Columns to offer for selection although they look like row numbers or miss many cells.}
\item{\code{categorical}}{Columns to read as categories.}
\item{\code{reference}}{For a category, the level that the others are compared with. It plays no part in selection.}
\item{\code{by_level}}{Only the levels that are selected enter the model, and not their whole category.}
\item{\code{per}}{For a column, the number of its units that tables, plots and sentences show a slope for.}
\item{\code{label}}{For a column, what plots and sentences call it, in place of its name or its file's label.}
\item{\code{unit}}{For a column, what its numbers are measured in, such as \code{days}.}
\item{\code{derive}}{Further terms to offer for selection, such as \code{log(dose)}, \code{age^2} and \code{age:sex}.}
\item{\code{keep}}{Columns or derived terms that are in the model whether or not a site selects them.}
\item{\code{impute}}{How many times each site imputes its gaps; 0 for complete rows. By default the sites impute 20 times if complete rows would lose a tenth of the study, and otherwise use complete rows.}
\item{\code{characteristics}}{Asks the sites for Table 1: counts, means and quartiles of the response and the candidates.}
\item{\code{centiles}}{Asks the sites for their intercepts too, which centile charts and predictions need.}
\item{\code{jitter}}{Adds noise of up to a half to a response of whole numbers, such as days, so that its ties do no harm.}
\item{\code{min_sites}}{A column enters the model if at least this many sites select it.}
\item{\code{seed}}{Decides which rows are set aside, and what is imputed. If there is none, it is 1.}
\item{\code{penalty}}{A factor on the lasso's penalty: larger selects fewer columns.}
\item{\code{pilot_penalty}}{A factor on the pilot's penalty.}
\item{\code{bandwidth}}{A factor on the bandwidths of the density estimates.}
\item{\code{holdout}}{The share of its rows that each site sets aside when the central machine has none. The default of 0.15 gives way to 0 where held rows would only do harm, such as at small sites.}
\item{\code{rounds}}{4, the default, makes a quantile fit as good as one on the pooled rows. 3 ends a study with the sites' own fits. The choices are \code{3}, \code{4}.}
}}
\section{Reading the data}{\describe{
\item{\code{decimal}}{For a file in which the mark is ambiguous. The choices are \code{"point"}, \code{"comma"}.}
\item{\code{encoding}}{For a file that is not Unicode: a label such as \code{windows-1251}.}
\item{\code{missing}}{Further words or numbers that stand for a missing cell. \code{height=999} holds in that column alone.}
\item{\code{not_missing}}{Words that are values although they usually stand for a missing cell, such as \code{NA} or \code{region=NA}.}
\item{\code{at_limit}}{Columns in which a detection limit such as \code{<2} is read as the limit itself.}
\item{\code{unlabelled}}{Columns that are read by their numbers, although the file gives those labels or declares them to be text.}
\item{\code{skip}}{The kinds of row to leave out. The choices are \code{"hidden"}, \code{"duplicates"}.}
\item{\code{repeats}}{For a REDCap export: whether the rows of its repeating instruments are read. By default they are skipped, unless they are four fifths of the file. The choices are \code{"keep"}, \code{"skip"}.}
\item{\code{sheet}}{For a workbook that has tables on several sheets.}
\item{\code{not_personal}}{Columns that may be categories although their values look like people's names or numbers.}
}}
\section{Disclosure rules}{\describe{
\item{\code{min_rows}}{No level, column or combination of columns is reported on if it rests on fewer rows.}
\item{\code{rows_per_parameter}}{No model is summarised with fewer rows than this for each parameter.}
}}
