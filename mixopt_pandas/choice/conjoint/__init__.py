"""Who buys in a conjoint study: first choice and logit."""
