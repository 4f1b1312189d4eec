"""Edge tables: delimited text, workbooks and DataFrames."""
