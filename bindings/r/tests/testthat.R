library(testthat)
library(fedquant)

test_check("fedquant")
