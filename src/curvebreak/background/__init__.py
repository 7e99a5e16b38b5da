"""What is expected anyway: a trend, covariates, neighbours."""
