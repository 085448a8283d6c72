"""Folders, workbooks and DataFrames: each sends its tables through the steps, and is written."""
