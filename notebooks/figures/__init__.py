"""Drawing code for the course, kept out of the notebooks so that their cells stay short."""
