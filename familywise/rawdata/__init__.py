"""Read raw data, which has a row for each case and a column for each variable.

A CSV file passes through five modules, in this order:

1. detect.py decides from the start of the text that it is raw data, and finds the separator.
2. csv_reader.py takes the column names from the first rows, and describes the file as a `Frame`.
3. loader.py is later asked for the chosen columns. It runs steps 4 and 5, and decides which
   columns and rows are used.
4. csv_columns.py cuts the text into those columns, a block at a time.
5. column_values.py decides what each column holds, and converts it to numbers.

Other sources make a `Frame` of their own, which replaces steps 1, 2 and 4: dataframes.py for Python
tables, and data_files.py for the files that statfile.py, rfile.py, jamovi.py and arrow.py read.

The remaining modules serve those steps. frame.py and chunks.py hold the types that they pass on.
header.py, column_names.py, spelling.py, marks.py and dates.py recognise rows, names and cells.
advice.py and row_checks.py write the notes on suspicious values and rows. levels.py finds groups,
and cell_sorting.py gives the cells of a column without judging it.

Steps 1 and 2 run without NumPy, so that a user who lacks it can be told what to install.
"""
