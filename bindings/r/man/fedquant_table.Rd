\name{fedquant_table}
\alias{fedquant_table}
\alias{predict.fedquant}
\title{Table 1, curves, subgroups, centiles and predictions}
\description{The further tables of a fit, and the quantiles of new rows. They need only the fit, and ask the sites nothing.}
\usage{
fedquant_table(fit, table, level = NULL, against = NULL, at = NULL, site = NULL, plot = NULL)

\method{predict}{fedquant}(object, newdata, site = NULL, level = NULL, ...)
}
\arguments{
\item{fit, object}{A fit from \code{\link{fedquant}}.}
\item{table}{\code{"characteristics"} is Table 1, and needs a fit with \code{characteristics = TRUE}. \code{"curves"} has each
\code{spline(x)} with its band. \code{"subgroups"} has an exposure's effect within each level of a category that it has a
product with. \code{"quantiles"} has each slope's simultaneous band across the quantiles. \code{"centiles"} is the centile
chart, and needs \code{centiles = TRUE}. \code{"tests"} has the tests of the curves, of the interactions and of equal slopes.}
\item{level}{Another confidence level than the fit's.}
\item{against}{The column along the centile chart.}
\item{at}{The values of the chart's other columns, such as \code{list(sex = "F")}.}
\item{site}{The site whose centiles are wanted. Without one, they are those of the sites together.}
\item{plot}{A file to which the table's figure is written, as SVG.}
\item{newdata}{A data frame or a file, with the model's columns.}
\item{...}{Options for reading \code{newdata}, as in \link{fedquant-settings}.}
}
\value{
A long table. That of \code{fedquant_table} has the attribute \code{"text"}, which is the table laid out for a reader.
That of \code{predict} has the columns \code{row}, \code{tau}, \code{estimate}, \code{lower} and \code{upper}, in the
response's own units. \code{predict} warns of rows outside the range of the data.
}
\examples{
set.seed(1)
clinic <- function() {
  age <- runif(400, 20, 80)
  data.frame(age, pressure = 110 + (age - 20)^2 / 100 + rnorm(400, 0, 10))
}
fit <- fedquant(pressure ~ spline(age), list(north = clinic(), south = clinic()),
  tau = c(0.1, 0.5, 0.9), centiles = TRUE, characteristics = TRUE
)
cat(attr(fedquant_table(fit, "characteristics"), "text"))
predict(fit, data.frame(age = c(30, 60)))
}
