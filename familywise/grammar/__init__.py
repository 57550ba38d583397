"""The grammars of a cell, a name and a caption, which all the readers share."""
