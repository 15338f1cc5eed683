"""The yard: a map from above, a section through one bay, and words for the box at the cursor."""
