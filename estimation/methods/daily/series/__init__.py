"""A stock's series: what a survey borrows from the stock's other surveys, and what it lends to them."""
