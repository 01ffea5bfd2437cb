"""Arrays in, arrays out. Nothing here knows of pandas, level tables or competitors."""
