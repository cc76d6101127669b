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
Estimates, intervals and covariances, all of which allow for selection. There is a model for each quantile level.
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
\item{tau}{Which of the quantile levels. The default is all.}
\item{parm}{The terms, by name. \code{confint} also takes positions.}
\item{level, conf.level}{The confidence level. The default is the fit's own, which is 0.9 unless it was set.}
\item{digits}{The significant digits to print.}
\item{main, xlab}{The panels' titles, and the label of their axis.}
\item{conf.int}{Whether to give the intervals' ends.}
\item{kind}{The selective intervals are the ones to report. The others are for comparison: from the rows that took no
  part in selection, and ignoring selection.}
\item{combinations}{Sums of coefficients and their multiples, such as \code{"ward=C - ward=B"}.}
\item{simultaneous}{Whether the intervals hold for all of a model's coefficients at once.}
\item{per}{The units that \code{summary} and written tables and plots show a slope for, such as \code{c(age = 10)}.
  All else is per unit.}
\item{label, unit}{What written plots and reports call a column, and what it is measured in, such as
  \code{c(los = "length of stay")} and \code{c(los = "days")}.}
\item{...}{For \code{plot}, such as \code{col}, passed to the points and lines. Otherwise not used.}
}
\details{
With clusters or random slopes the intervals rest on Student's t, and are wider than a tool would make them from
\code{coef} and \code{vcov} alone. In the plot, an open point marks an interval that a warning puts in doubt.
}
\value{
With one quantile level, \code{coef} gives a vector, and \code{confint} and \code{vcov} a matrix. With several,
\code{coef} gives a matrix with \code{NA} where a term is not in that model, and the others give lists.

\code{tidy} has a row for each term of each model, and \code{fedquant_contrast} for each combination. \code{glance} has
a row for each model, with the test that the sites share their slopes. \code{summary} has \code{coefficients},
\code{notes}, \code{warnings} and \code{methods}, a paragraph for a paper. \code{fedquant_at} gives another fit.
}
\examples{
sites <- split(quakes, rep_len(c("east", "north", "west"), nrow(quakes)))
fit <- fedquant(stations ~ ., data = sites, exposure = ~depth)
summary(fit)
tidy(fit, conf.level = 0.95)
fedquant_contrast(fit, "0.5*mag + 100*depth")
plot(fit)
}
