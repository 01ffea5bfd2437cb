"""What a report says and draws differently for each kind of table."""
