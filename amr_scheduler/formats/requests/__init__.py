"""Request files: tables, workbooks and lists."""
