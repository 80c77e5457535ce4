"""From rows of cells to a series. A column's format is decided once, from all its cells; a doubt is a refusal."""
