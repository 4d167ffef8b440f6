"""The analysis as a journal wants it. Records of plain text, for the page, the Word file and the figures."""
