"""The text of files: on disk, as readers see it, and our notes in it."""
