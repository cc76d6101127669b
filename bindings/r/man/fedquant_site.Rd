\name{fedquant_site}
\alias{fedquant_site}
\alias{site_describe}
\alias{site_select}
\alias{site_summarize}
\alias{site_refine}
\alias{central_plan}
\alias{central_merge}
\alias{central_refine}
\alias{central_infer}
\title{A study between sites on different computers}
\description{
Each step turns messages into a message, and nothing leaves a computer unless you send it. The messages are those of
the command and the page, with which they may be mixed. Printing one tells all that it holds.
}
\usage{
fedquant_site(data, name = NULL, ..., cluster = NULL, ledger = NULL)
site_describe(site, categorical = character())
site_select(site, plan)
site_summarize(site, model)
site_refine(site, estimate)

central_plan(formula, descriptions, central = NULL, tau = NULL, ...,
             cluster = NULL, weights = NULL)
central_merge(plan, selections, without = character())
central_refine(model, summaries, central = NULL, without = character(), ...)
central_infer(sent, answers, central = NULL, without = character(), ...)
}
\arguments{
\item{data}{The site's data frame, or its file. It must be the same in every round, with the same options.}
\item{name}{The site's name. A file's own is the default.}
\item{...}{For \code{central_plan}, the settings of \code{\link{fedquant}}. Otherwise its options for reading and its
  disclosure rules. A site's \code{exclude} keeps columns out of all that it sends.}
\item{cluster}{The column of the clusters. A site that names it counts clusters in its rules, and refuses a plan that
  does not.}
\item{ledger}{The file by which the site refuses a summary of nearly the same rows as an earlier one. Two such
  summaries could give a row away.}
\item{site}{From \code{fedquant_site}. It does not outlast the R session.}
\item{categorical}{Columns of numbers whose values are to be listed as levels.}
\item{plan, model, estimate, sent}{The coordinator's message, or its file. \code{sent} is the last that it sent: the
  model, or after a fourth round the estimate.}
\item{descriptions, selections, summaries, answers}{A list of the sites' messages, or their files. \code{answers} are
  the summaries, and after a fourth round also the scores.}
\item{formula, tau, weights}{As in \code{\link{fedquant}}. Messages do not carry the order of a factor's levels, so the
  reference is the first level in \code{central}, or else the commonest, unless \code{reference} names it.}
\item{central}{The central machine's own rows, if it has any, in every step that takes them.}
\item{without}{Sites to go on without. Otherwise a step stops if one has not answered.}
}
\value{
A site; a fit from \code{central_infer}; and otherwise a message, with \code{kind}, \code{sender}, \code{explanation} and
\code{json}. A site that declines signals a \code{fedquant_disclosure_error}.
}
\seealso{\code{\link{fedquant_write}}}
\examples{
sites <- list(
  fedquant_site(quakes[c(TRUE, FALSE), ], "north", exclude = "long"),
  fedquant_site(quakes[c(FALSE, TRUE), ], "south", exclude = "long")
)
plan <- central_plan(stations ~ ., lapply(sites, site_describe), seed = 1)
model <- central_merge(plan, lapply(sites, site_select, plan))
summaries <- lapply(sites, site_summarize, model)
summaries[[1]]

# The fourth round is optional
estimate <- central_refine(model, summaries)
central_infer(estimate, c(summaries, lapply(sites, site_refine, estimate)))
}
