"""From a file to a table. Everything happens in memory: patient data is never written to disk."""

from referral_core.reading.files import list_sheets, read_content, read_table

__all__ = ["list_sheets", "read_content", "read_table"]
