"""What each kind of log holds: columns, header words, and the severity of a lost row."""
