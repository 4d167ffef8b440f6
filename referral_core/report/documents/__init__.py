"""What is handed over: the summary, the HTML briefing, the workbook and the code that reproduces them."""
