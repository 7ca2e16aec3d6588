"""Results as JSON, words, figures, pages and workbooks."""
