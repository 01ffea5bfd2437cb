"""The rules for conjoint part-worths: first choice and logit."""
