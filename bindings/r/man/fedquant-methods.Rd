\name{fedquant-methods}
\alias{fedquant-methods}
\alias{coef.fedquant}
\alias{confint.fedquant}
\alias{vcov.fedquant}
\alias{nobs.fedquant}
\alias{print.fedquant}
\alias{summary.fedquant}
\alias{print.summary.fedquant}
\alias{plot.fedquant}
\alias{tidy.fedquant}
\alias{glance.fedquant}
\alias{tidy}
\alias{glance}
\alias{fedquant_at}
\alias{fedquant_contrast}
\title{What a fit gives}
\description{
These functions give a fit's estimates, intervals and covariances, all of which allow for the selection of columns.
A fit has one model for each quantile level.
}
\usage{
\method{coef}{fedquant}(object, tau = NULL, ...)
\method{confint}{fedquant}(object, parm, level = NULL, tau = NULL, ...)
\method{vcov}{fedquant}(object, tau = NULL, ...)
\method{nobs}{fedquant}(object, ...)
\method{print}{fedquant}(x, digits = max(3, getOption("digits") - 3), ...)
\method{summary}{fedquant}(object, level = NULL, ...)
\method{plot}{fedquant}(x, parm, level = NULL, tau = NULL, main = NULL, xlab = NULL, ...)
\method{tidy}{fedquant}(x, conf.int = TRUE, conf.level = NULL,
     kind = c("selective", "splitting", "naive", "barrier"), ...)
\method{glance}{fedquant}(x, ...)
fedquant_contrast(fit, combinations, level = NULL)
fedquant_at(fit, level = NULL, simultaneous = NULL, per = NULL, label = NULL, unit = NULL)
}
\arguments{
\item{object, x, fit}{A fit from \code{\link{fedquant}} or \code{\link{central_infer}}.}
\item{tau}{The quantile levels to give. The default is all of them.}
\item{parm}{The terms, by name. \code{confint} also takes positions.}
\item{level, conf.level}{The confidence level. The default is the fit's own, which is 0.9 unless it was set.}
\item{digits}{The significant digits to print.}
\item{main, xlab}{The panels' titles, and the label of their axis.}
\item{conf.int}{Whether to give the intervals' ends.}
\item{kind}{Which intervals to give. Report the \code{"selective"} ones. The others are for comparison.
  \code{"splitting"} uses only the rows that took no part in selection. \code{"naive"} ignores the selection.
  \code{"barrier"} allows for the selection by solving the barrier problem, without the fourth round. It is \code{NA} in a
  study that does not pose that problem.}
\item{combinations}{Sums of coefficients and their multiples, such as \code{"ward=C - ward=B"}.}
\item{simultaneous}{Whether the intervals hold for all of a model's coefficients at once.}
\item{per}{The number of units to show a slope for, such as \code{c(age = 10)}. It applies to \code{summary} and to saved
  tables and plots. All other output is per unit.}
\item{label, unit}{A column's name and unit in saved plots and reports, such as \code{c(los = "length of stay")} and
  \code{c(los = "days")}.}
\item{...}{\code{plot} passes further arguments, such as \code{col}, to the points and lines. The other functions ignore them.}
}
\details{
With clusters or random slopes, the intervals use Student's t. They are then wider than the intervals that another tool
would make from \code{coef} and \code{vcov} alone. In the plot, an open point marks an interval that a warning puts in doubt.
}
\value{
With one quantile level, \code{coef} gives a vector, and \code{confint} and \code{vcov} each give a matrix. With several
levels, \code{confint} and \code{vcov} give lists. \code{coef} then gives a matrix, with \code{NA} where a term is not in
that level's model.

\code{tidy} gives a row for each term of each model. If cells were imputed, its column \code{fmi} is the fraction of
missing information. \code{fedquant_contrast} gives a row for each combination in each model.
\code{glance} gives a row for each model, with the test that the sites share their slopes.

\code{summary} gives \code{coefficients}, \code{notes}, \code{warnings} and \code{methods}, which is a paragraph for a
paper. \code{fedquant_at} gives the same fit, presented in another way.
}
\examples{
sites <- split(quakes, rep_len(c("east", "north", "west"), nrow(quakes)))
fit <- fedquant(stations ~ ., data = sites, exposure = ~depth)
summary(fit)
tidy(fit, conf.level = 0.95)
fedquant_contrast(fit, "0.5*mag + 100*depth")
plot(fit)
}
