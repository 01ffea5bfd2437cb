"""The algorithms of Gudmundsson, Morin and Smid, each a ``method`` of `Market.best_product`."""
