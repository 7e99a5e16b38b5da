"""The HTML report: its words, its pictures, and the page that holds them."""
