"""The report on a past shift: from the journal to its figures, its charts and its page."""
