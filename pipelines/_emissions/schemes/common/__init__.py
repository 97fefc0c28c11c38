"""What any scheme may declare: each source is told the line and chapter that it goes to."""
