"""The keywords that the command line and Excel take by name, in the order of their help."""

#: The market's keywords whose values are not tables.
MARKET_KEYWORDS = (
    *("price", "weight", "base_cost", "fixed_cost", "prices", "min_price", "max_price"),
    *("undercut", "decimal", "bands"),
)
#: Those that describe a table of conjoint part-worths. The cost sheet stands in for ``columns``.
PART_WORTH_KEYWORDS = (
    *("choice", "exponent", "none", "price_centre", "respondent"),
    *("ignore", "intercept"),
)
SEARCH_KEYWORDS = ("eps", "method", "time_limit", "min_share", "seed", "n_jobs")
