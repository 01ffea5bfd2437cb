"""Who buys what. The analyses know a choice model only by `protocol.ChoiceModel`."""
