"""Where each amount comes from: rows, rows that tanks share, levels, or stated totals."""
