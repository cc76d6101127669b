\name{fedquant}
\alias{fedquant}
\alias{fedquant-package}
\title{Select columns at several sites, with intervals that allow for it}
\description{
Each site picks the terms that matter in its own rows, by the lasso. The sites' summaries are then pooled into
estimates and confidence intervals that allow for that selection. This function runs the whole study on one
computer. For sites on different computers, see \code{\link{fedquant_site}}.
}
\usage{
fedquant(formula, data, central = NULL, tau = NULL, ..., cluster = NULL, weights = NULL,
         without = character())
}
\arguments{
\item{formula}{The response, and the terms that are offered for selection. See below.}
\item{data}{A list with a data frame for each site, named by site. An element may also be a file's path, or a
  \code{\link{fedquant_site}} with its own reading options and rules.}
\item{central}{The central machine's own rows, which take no part in selection. Without them, each site may set some
  rows aside.}
\item{tau}{Quantile levels. The default is 0.5, or the deciles under the composite loss.}
\item{...}{Further settings, named as the command's flags are. See \link{fedquant-settings}.}
\item{cluster}{The column whose value is the same in rows that belong together, such as a patient's visits.}
\item{weights}{The column of sampling weights.}
\item{without}{Sites to leave out of the study, such as one that lacks a column.}
}
\section{The formula}{
A dot stands for every other column, and \code{- id} leaves a column out. A term may be a column, \code{factor(x)},
\code{log(x)}, \code{log2(x)}, \code{log10(x)}, \code{log1p(x)}, \code{sqrt(x)}, a power such as \code{I(x^2)}, or a
product of two of these, such as \code{age:sex}. The powers are -2, -1, -0.5, 0.5, 2, 3 and 4. A product or a power
always brings its parts into the model. At most one part of a product may be a factor. The response may be any of these
terms except a product.

Terms such as \code{scale(x)} and \code{poly(x, 2)} are refused, because each site would work out a different term from its
own rows. There is no \code{predict} method, because each site has its own intercept and does not report it.
}
\section{Columns}{
Each level of a factor is compared with the factor's first level, whether or not the factor is ordered. If the first
level is too rare to be named, the next level takes its place. If the sites order the levels differently, the first data
frame decides.

In a column of text, or of \pkg{haven}'s labelled numbers, each level is compared with the commonest level. Codes that
an SPSS file declares as missing are treated as missing. A row is dropped if it has a missing value in any candidate column.
}

\section{Conditions}{
An error has the class \code{fedquant_error} and a class for its kind, such as \code{fedquant_column_error}. It has
the fields \code{site}, \code{column} and \code{line} where they are known. A warning has the class \code{fedquant_warning}.
Both have a \code{code}, such as \code{"few_clusters"}, which programs should use in place of the words. A fit lists all
of its warnings and notes in \code{fit$result$diagnostics}.
}
\value{
A fit of class \code{fedquant}, which holds no row of data. See \link{fedquant-methods}. Its element \code{json} is the
result as the command would save it. Its element \code{result} is the same result as a list.
}
\references{Yuan, Teng and Zhou. Distributed Selective Inference for Quantile Regression.}
\examples{
# Earthquakes near Fiji, as if three observatories each held a third of them
sites <- split(quakes, rep_len(c("east", "north", "west"), nrow(quakes)))
fit <- fedquant(stations ~ . + I(mag^2), data = sites, tau = c(0.5, 0.75), seed = 1)
fit
confint(fit, tau = 0.5)
}
