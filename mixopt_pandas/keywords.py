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
#: How a file is read, as by `read_table`.
READING_KEYWORDS = (
    *("sheet", "header_row", "last_row", "keep_totals"),
    *("decimal", "separator", "encoding"),
)
#: A line on each option of a market, for the workbooks that list them.
OPTION_HELP = {
    "data_file": "The file with a row for each customer. A path counts from this workbook's folder",
    "price": "The column that holds the most each customer will pay. For a ladder of prices, "
    "insert a row for each, and write PRICE=COLUMN",
    "weight": "The column that says how many customers each row stands for",
    "weights": "For bootstrap and recommend: survey if a row is one respondent, or counts if it is "
    "that many identical customers",
    "base_cost": "The cost of each unit before any quality",
    "fixed_cost": "The cost of launching a product",
    "prices": "Allowed prices, such as 499 to 1999 step 50, or 499; 599; 699",
    "min_price": "The lowest allowed price",
    "max_price": "The highest allowed price",
    "undercut": "How much cheaper than a rival we must be",
    "bands": "lower reads a price such as $8-$10 as its lower end",
    "missing": "Codes for no answer, such as -99; 9999",
    "where": "Use only the rows that have COLUMN=VALUE. Insert a row for each further one",
    "ignore": "A column that is no part of the market. Insert a row for each further one",
    "choice": "limits for prices and requirements. For part-worths, first for first choice, or "
    "logit for share of preference",
    "exponent": "What logit multiplies utilities by",
    "none": "The column of part-worths for buying nothing, or reference if that is worth 0",
    "intercept": "The column of part-worths that every product has",
    "price_centre": "If price is a column of slopes: the price on which the study centred them",
    "respondent": "If each respondent has several rows: the column that says whose each is",
    "sheet": "The data file's worksheet",
    "header_row": "The data file's row of column names",
    "last_row": "The data file's row of the last customer",
    "keep_totals": "TRUE keeps a last row that looks like a total",
    "decimal": "The data file's decimal mark: point or comma",
    "separator": "What separates the data file's cells, such as ; or tab",
    "encoding": "The data file's encoding, such as cp1252",
}
#: The same for the further options of a study of raw choices or ratings.
ESTIMATION_HELP = {
    "holdout": "Tasks to test the estimation on and never fit, such as 15; 16. By default, some of "
    "each respondent's are drawn",
    "iterations": "Of each chain of the estimation. More are slower, and more precise",
    "free_price": "TRUE lets the estimated utility rise with the price",
}
