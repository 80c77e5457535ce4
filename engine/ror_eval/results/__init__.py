"""What a report for people is made of. Blocks hold data and never markup, and each format knows how to lay them out."""
