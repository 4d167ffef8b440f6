"""The paper as a Word file. Only this folder imports python-docx."""
