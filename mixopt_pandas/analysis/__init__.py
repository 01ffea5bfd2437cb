"""The analyst's questions, one a module. They know who buys only through `ChoiceModel`."""
