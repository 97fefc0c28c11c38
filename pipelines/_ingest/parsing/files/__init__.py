"""Opening zips and workbooks, decoding text and splitting it into rows."""
