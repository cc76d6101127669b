\name{fedquant_site}
\alias{fedquant_site}
\alias{site_describe}
\alias{site_select}
\alias{site_summarize}
\alias{site_refine}
\alias{central_dictionary}
\alias{central_plan}
\alias{central_merge}
\alias{central_refine}
\alias{central_infer}
\title{A study between sites on different computers}
\description{
These functions are the steps of a study in four rounds. Each step takes messages and returns a message. Nothing leaves
a computer unless you send it. The messages are the same as the command's and the web page's, so each site may use any
of them. Printing a message shows everything in it.
}
\usage{
fedquant_site(data, name = NULL, ..., cluster = NULL, ledger = NULL)
site_describe(site, categorical = character())
site_select(site, plan)
site_summarize(site, model)
site_refine(site, estimate)

central_dictionary(descriptions)
central_plan(formula, descriptions, central = NULL, tau = NULL, ...,
             cluster = NULL, weights = NULL, without = character())
central_merge(plan, selections, without = character())
central_refine(model, summaries, central = NULL, without = character(), ...)
central_infer(sent, answers, central = NULL, without = character(), ...)
}
\arguments{
\item{data}{The site's data frame, or its file. It must be the same in every round, with the same options.}
\item{name}{The site's name. The default for a file is the file's name.}
\item{...}{For \code{central_plan}, the settings of \code{\link{fedquant}}. For the other functions, the options for
  reading data and the disclosure rules. A site's \code{exclude} keeps columns out of everything that the site sends.
  Its \code{define} maps its columns to the study's, and with the study's \code{where} and \code{dictionary} it describes
  its rows as the study will use them.}
\item{cluster}{The column that identifies the clusters. If a site names it, the site's rules count clusters in place of
  rows, and the site refuses a plan without those clusters.}
\item{ledger}{The file in which the site records its summaries. The site refuses a summary of nearly the same rows as an
  earlier one. Two such
  summaries could give a row away.}
\item{site}{A site from \code{fedquant_site}. It cannot be saved for another R session.}
\item{categorical}{Columns of numbers whose values are to be listed as levels.}
\item{plan, model, estimate, sent}{The coordinator's message, or its file. \code{sent} is the last message that the
  coordinator sent. That is the estimate, or the model if the study ends after three rounds.}
\item{descriptions, selections, summaries, answers}{A list of the sites' messages, or their files. \code{answers} are
  the summaries and the scores, or just the summaries if the study ends after three rounds.}
\item{formula, tau, weights}{As in \code{\link{fedquant}}. Messages do not carry the order of a factor's levels, so name
  the reference level in \code{reference}. Otherwise it is the first level in \code{central}, or else the commonest level.}
\item{central}{The central machine's own rows, if it has any. Give them to every step that has this argument.}
\item{without}{Sites to go on without. A step stops if any other site has not answered.}
}
\value{
\code{fedquant_site} returns a site, and \code{central_infer} returns a fit. \code{central_dictionary} returns a
draft of a data dictionary, as the text of a CSV file. The other functions return a message, with
\code{kind}, \code{sender}, \code{explanation} and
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

# The fourth round removes the bias of the sites' own fits
estimate <- central_refine(model, summaries)
central_infer(estimate, c(summaries, lapply(sites, site_refine, estimate)))
}
