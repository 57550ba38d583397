"""What a cell, a name or a caption says. Both the formats and the readers use these."""
