"""Who is on file: deaths, a growing intake, late records and uncertain onsets."""
