"""The Excel add-in: worksheet functions and their installer."""
