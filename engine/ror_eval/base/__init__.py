"""What all the stages share: problems and their places, documents, times, words, results and calls into plugins."""
