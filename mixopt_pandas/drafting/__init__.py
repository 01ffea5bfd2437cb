"""Sheets for the analyst to fill in, drafted from her table. No market is read through here."""
